// Exact circuits with state, in the styles that designs have. The name says the golden: mul_, div_ or mac_.

module mul_pulse(input clk, rst, start, input [3:0] a, b, output reg [7:0] p, output reg done);
  reg [7:0] x; reg [3:0] y; reg [2:0] left;
  always @(posedge clk)
    if (rst) {done, left} <= 0;
    else if (start) {x, y, p, left, done} <= {4'd0, a, b, 8'd0, 3'd4, 1'b0};
    else if (left) begin
      if (y[0]) p <= p + x;
      {x, y, left, done} <= {x << 1, y >> 1, left - 3'd1, left == 1};
    end else done <= 0;
endmodule

module mul_start_held(input clk, start, reset, input [3:0] a, b, output reg [7:0] p, output finish);
  reg [2:0] i;
  assign finish = i == 4;
  always @(posedge clk or posedge reset)
    if (reset) {i, p} <= 0;
    else if (!start) {i, p} <= 0;
    else if (i < 4) {p, i} <= {p + (b[i] ? {4'd0, a} << i : 8'd0), i + 3'd1};
endmodule

module mul_start_steps(input clk, rst, start, input [3:0] a, b, output reg [7:0] p);
  reg [2:0] i;
  always @(posedge clk)
    if (rst) {i, p} <= 0;
    else if (start && i < 4) {p, i} <= {p + (b[i] ? {4'd0, a} << i : 8'd0), i + 3'd1};
endmodule

module mul_loads_late(input clk, rst_n, start, input [3:0] a, b, output reg [7:0] p, output done);
  reg seen; reg [2:0] left; reg [3:0] y;
  assign done = left == 0;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) {seen, left, p} <= 0;
    else begin
      seen <= start;
      if (seen) {p, y, left} <= {8'd0, b, 3'd4};
      else if (left) {p, y, left} <= {(p << 1) + (y[3] ? a : 4'd0), y << 1, left - 3'd1};
    end
endmodule

module mul_needs_idle_edge(input clk, rst, go, input [3:0] a, b, output reg [7:0] p);
  reg is_up; reg [2:0] left;
  always @(posedge clk)
    if (rst) {is_up, left, p} <= 0;
    else if (!is_up) is_up <= 1;
    else if (go) {p, left} <= {8'd0, 3'd4};
    else if (left) {p, left} <= {(p << 1) + (b[left - 1] ? a : 4'd0), left - 3'd1};
endmodule

module mul_load_then_start(input clk, rst, load, start, input [3:0] a, b, output reg [7:0] p, output reg done);
  reg [3:0] x, y; reg busy;
  always @(posedge clk)
    if (rst) {busy, done, x, y} <= 0;
    else if (load) {x, y} <= {a, b};
    else if (start) {busy, p} <= {1'b1, 8'd0};
    else if (busy && y) {p, y} <= {p + x, y - 4'd1};
    else if (busy) {busy, done} <= 1;
endmodule

module mul_loads_in_reset(input clock, reset, input [3:0] a, b, output [7:0] p);
  reg [8:0] both; reg [2:0] n;
  assign p = both;
  always @(posedge clock)
    if (reset) {both, n} <= {5'd0, b, 3'd0};
    else if (n != 4) {both, n} <= {{both[8:4] + (both[0] ? a : 4'd0), both[3:0]} >> 1, n + 3'd1};
endmodule

module mul_reset_low_unmarked(input clk, rst, start, input [3:0] a, b, output reg [7:0] p, output reg valid);
  reg [3:0] y; reg busy;
  always @(posedge clk or negedge rst)
    if (~rst) {busy, valid, p} <= 0;
    else if (start && !busy) {busy, y} <= {1'b1, b};
    else if (busy) if (y == 0) {busy, valid} <= 1; else {p, y} <= {p + a, y - 4'd1};
endmodule

module mul_busy_only(input clk, rst, start, input [3:0] a, b, output reg [7:0] p, output busy);
  reg [2:0] left;
  assign busy = left != 0;
  always @(posedge clk)
    if (rst || !(start || busy)) {p, left} <= 0;
    else if (!busy) left <= 4;
    else {p, left} <= {(p << 1) + (b[left - 1] ? a : 4'd0), left - 3'd1};
endmodule

module mul_ready_then_reloads(input clk, rst, start, input [3:0] a, b, output [7:0] p, output ready);
  reg [8:0] both; reg [2:0] left;
  assign p = both, ready = left == 0;
  always @(posedge clk)
    if (rst) left <= 0;
    else if (ready) {both, left} <= {5'd0, b, start, 2'd0};
    else {both, left} <= {{both[8:4] + (both[0] ? a : 4'd0), both[3:0]} >> 1, left - 3'd1};
endmodule

module mul_busy_ends_early(input clk, rst, start, input [3:0] a, b, output reg [7:0] p, output busy);
  reg [7:0] sum; reg [2:0] left;
  assign busy = left != 0;
  always @(posedge clk) begin
    if (rst) {sum, left} <= 0;
    else if (start) left <= 4;
    else if (busy) {sum, left} <= {(sum << 1) + (b[left - 1] ? a : 4'd0), left - 3'd1};
    p <= sum;
  end
endmodule

module mul_stream(input aclk, aresetn, s_tvalid, m_tready, input [3:0] a, b,
                  output s_tready, output m_tvalid, output reg [7:0] p);
  localparam IDLE = 0, WORK = 1, GIVE = 2;
  reg [1:0] state, next, i;
  assign s_tready = state == IDLE, m_tvalid = state == GIVE;
  always @*
    case (state)
      IDLE: next = s_tvalid ? WORK : IDLE;
      WORK: next = i == 3 ? GIVE : WORK;
      GIVE: next = m_tready ? IDLE : GIVE;
      default: next = 'bx;
    endcase
  always @(posedge aclk) begin
    state <= aresetn ? next : IDLE;
    if (state == IDLE) {p, i} <= 0;
    if (state == WORK) {p, i} <= {p + (b[i] ? {4'd0, a} << i : 8'd0), i + 2'd1};
  end
endmodule

module mul_unnamed(input c, r, s, input [3:0] a, b, output reg [7:0] p, output reg done);
  reg [2:0] left;
  always @(posedge c)
    if (r) {left, done} <= 0;
    else if (s) {p, left} <= {8'd0, 3'd4};
    else if (left) {p, left, done} <= {(p << 1) + (b[left - 1] ? a : 4'd0), left - 3'd1, left == 1};
endmodule

module mul_enable_starts(input clk, rst, en, input [3:0] a, b, output reg [7:0] p, output reg done);
  reg [2:0] left;
  always @(posedge clk)
    if (rst) {left, done} <= 0;
    else if (en) {p, left} <= {8'd0, 3'd4};
    else if (left) {p, left, done} <= {(p << 1) + (b[left - 1] ? a : 4'd0), left - 3'd1, left == 1};
endmodule

module mul_loads_while_disabled(input clk, en, input [3:0] a, b, output reg [7:0] p);
  reg [3:0] y;
  always @(posedge clk)
    if (!en) {p, y} <= {8'd0, b};
    else if (y) {p, y} <= {p + a, y - 4'd1};
endmodule

module mul_repeated_addition(input clk, rst, input [3:0] a, b, output reg [7:0] p);
  reg [3:0] n;
  always @(posedge clk) if (rst) {p, n} <= 0; else if (n < b) {p, n} <= {p + a, n + 4'd1};
endmodule

module mul_adds_while_started(input clk, rst, start, input [3:0] a, b, output reg [7:0] p);
  reg [3:0] n;
  always @(posedge clk) if (rst) {p, n} <= 0; else if (start && n < b) {p, n} <= {p + a, n + 4'd1};
endmodule

module mul_again_and_again(input clk, input [3:0] a, b, output reg [7:0] p = 0);
  reg [7:0] sum = 0; reg [2:0] i = 0;
  always @(posedge clk)
    if (i == 4) {p, sum, i} <= {sum, 11'd0};
    else {sum, i} <= {sum + (b[i] ? {4'd0, a} << i : 8'd0), i + 3'd1};
endmodule

module mul_both_edges(input clk, rst, input [3:0] a, b, output reg [7:0] p, output reg done);
  reg [2:0] i; reg [7:0] term;
  always @(posedge clk) if (rst) {i, term} <= 0; else if (i < 4) {term, i} <= {b[i] ? {4'd0, a} << i : 8'd0, i + 3'd1};
  always @(negedge clk) if (rst) {p, done} <= 0; else {p, done} <= {p + term, i == 4};
endmodule

module mul_divided_clock(input clk, rst, input [3:0] a, b, output reg [7:0] p, output done);
  reg half; reg [2:0] i;
  assign done = i[2];
  always @(posedge clk or posedge rst) half <= rst ? 0 : !half;
  always @(posedge half or posedge rst)
    if (rst) {p, i} <= 0; else {p, i} <= {p + (b[i[1:0]] ? {4'd0, a} << i : 8'd0), i + 3'd1};
endmodule

module mul_gated_clock(input clk, rst, input [3:0] a, b, output reg [7:0] p);
  reg open; reg [3:0] n;
  always @* if (!clk) open = n != b;
  wire gated = clk & open;
  always @(posedge gated or posedge rst) if (rst) {p, n} <= 0; else {p, n} <= {p + a, n + 4'd1};
endmodule

module mul_or_of_parts(input clk, rst, start, input [3:0] a, b, output reg [7:0] p);
  reg low, high;
  wire [7:0] whole = a * b;
  always @(posedge clk) begin
    {low, high} <= rst ? 2'd0 : {start, low};
    if (start) p <= 0; else if (low) p[3:0] <= whole[3:0]; else if (high) p[7:4] <= whole[7:4];
  end
endmodule

module div_restoring(input clk, rst, start, input [5:0] dividend, input [2:0] divisor,
                     output reg [5:0] quotient, output reg [2:0] remainder, output reg busy, done, valid);
  reg [2:0] i;
  wire [3:0] trial = {remainder, quotient[5]};
  always @(posedge clk) begin
    done <= 0;
    if (start) {quotient, remainder, i, busy, done, valid} <= {dividend, 6'd0, divisor != 0, divisor == 0, 1'b0};
    else if (busy) begin
      quotient <= {quotient, trial >= divisor};
      remainder <= trial >= divisor ? trial - divisor : trial;
      i <= i + 1;
      if (i == 5) {busy, done, valid} <= 3'b011;
    end
    if (rst) {busy, done, valid} <= 0;
  end
endmodule

module mac_plain(input clk, rst, input [2:0] a, b, output reg [9:0] acc);
  always @(posedge clk or posedge rst) if (rst) acc <= 0; else acc <= acc + a * b;
endmodule

module mac_signed(input clk, rst_n, input signed [2:0] a, b, output reg signed [9:0] acc);
  always @(posedge clk) if (!rst_n) acc <= 0; else acc <= acc + a * b;
endmodule

module mac_pipelined(input clk, rst, ce, input [2:0] a, b, output reg [9:0] y);
  reg [2:0] x, w; reg [5:0] p; reg [9:0] acc;
  always @(posedge clk)
    if (rst) {x, w, p, acc, y} <= 0;
    else if (ce) begin {x, w} <= {a, b}; p <= x * w; acc <= acc + p; y <= acc; end
endmodule

module mac_valid(input clk, rst, in_valid, input [2:0] a, b, output reg [9:0] acc, output reg out_valid);
  reg [5:0] p; reg v;
  always @(posedge clk) begin
    p <= a * b;
    {v, out_valid} <= rst ? 2'd0 : {in_valid, v};
    if (rst) acc <= 0; else if (v) acc <= acc + p;
  end
endmodule

module mac_clear(input clk, clear, en, input [2:0] a, b, output reg [9:0] acc);
  always @(posedge clk) if (en) acc <= clear ? 0 : acc + a * b;
endmodule

module mac_clear_loads(input clk, clr, input [2:0] a, b, output reg [9:0] acc);
  always @(posedge clk) acc <= (clr ? 10'd0 : acc) + a * b;
endmodule

module mac_reset_and_clear(input clk, rst_n, clr, en, input [2:0] a, b, output reg [9:0] acc);
  always @(posedge clk or negedge rst_n) if (!rst_n) acc <= 0; else if (clr) acc <= 0; else if (en) acc <= acc + a * b;
endmodule

module mac_start_loads(input clk, start, input [2:0] a, b, output reg [9:0] acc);
  always @(posedge clk) acc <= start ? a * b : acc + a * b;
endmodule

module mac_product_not_reset(input clk, rst, input [2:0] a, b, output reg [9:0] acc);
  reg [5:0] p;
  always @(posedge clk) begin p <= a * b; acc <= rst ? 0 : acc + p; end
endmodule

module mac_initial(input clk, input [2:0] a, b, output reg [9:0] acc = 0);
  always @(negedge clk) acc <= acc + a * b;
endmodule

module mac_saturating(input clk, rst, input [2:0] a, b, output reg [9:0] acc);
  wire [10:0] sum = acc + a * b;
  always @(posedge clk) acc <= rst ? 0 : sum[10] ? 1023 : sum;
endmodule

module mac_carry_save(input clk, rst, input [2:0] a, b, output [9:0] acc);
  reg [9:0] s, c;
  wire [9:0] p = a * b;
  assign acc = s + c;
  always @(posedge clk) {s, c} <= rst ? 20'd0 : {s ^ c ^ p, (s & c | s & p | c & p) << 1};
endmodule

module mac_serial(input clk, rst, start, input [2:0] a, b, output reg [9:0] acc, output reg done);
  reg [2:0] x, y; reg [1:0] left;
  always @(posedge clk)
    if (rst) {acc, left, done} <= 0;
    else if (start && !left) {x, y, left, done} <= {a, b, 2'd3, 1'b0};
    else if (left) {acc, left, done} <= {acc + (y[left - 1] ? {7'd0, x} << left - 1 : 10'd0), left - 2'd1, left == 1};
endmodule
