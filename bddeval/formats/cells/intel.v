// The cells of Intel's (Altera's) FPGAs, by their functions. A name starts with the kind of device that has the cell.

module lut4_lcell_comb #(parameter lut_mask, sum_lutc_input = "datac", dont_touch = "", lpm_type = "")
    (output combout, cout, input dataa, datab, datac, datad, cin);
  // A .vqm file gives the mask as a string of hexadecimal digits.
  function automatic [15:0] from_text(input [31:0] text);
    for (int i = 0; i < 4; i++) from_text[4 * i +: 4] = text[8 * i +: 4] + (text[8 * i + 6] ? 9 : 0);
  endfunction
  localparam [15:0] MASK = lut_mask >> 16 ? from_text(lut_mask) : lut_mask;
  assign combout = MASK[{datad, sum_lutc_input == "cin" ? cin : datac, datab, dataa}];
  assign cout = MASK[{cin, datab, dataa}];
endmodule

module alm_lcell_comb #(parameter lut_mask, shared_arith = "off", extended_lut = "off", dont_touch = "", lpm_type = "")
    (output combout, sumout, cout, shareout, input dataa, datab, datac, datad, datae, dataf, datag, cin, sharein);
  // A .vqm file gives the mask as a string of hexadecimal digits.
  function automatic [63:0] from_text(input [127:0] text);
    for (int i = 0; i < 16; i++) from_text[4 * i +: 4] = text[8 * i +: 4] + (text[8 * i + 6] ? 9 : 0);
  endfunction
  localparam [63:0] MASK = lut_mask >> 64 ? from_text(lut_mask) : lut_mask;
  wire third = extended_lut == "on" && datae ? datag : datac;
  assign combout = MASK[{dataf, datae, datad, third, datab, dataa}];
  assign shareout = MASK[{2'd2, datad, datac, datab, dataa}];
  wire left = MASK[{datad, datac, datab, dataa}];
  wire right = shared_arith == "on" ? sharein : ~MASK[{2'd2, dataf, datac, datab, dataa}];
  assign sumout = left ^ right ^ cin;
  assign cout = left == right ? left : cin;
endmodule

module any_io_ibuf #(parameter bus_hold = "", differential_mode = "", simulate_z_as = "", lpm_type = "")
    (output o, input i, ibar, nsleep, dynamicterminationcontrol);
  assign o = i;
endmodule

module any_io_obuf #(
    parameter open_drain_output = "false", bus_hold = "", lpm_type = "",
    shift_series_termination_control = "", sim_dynamic_termination_control_is_connected = "")
    (output o, obar, input i, input tri1 oe, devoe,
     input dynamicterminationcontrol, input [15:0] seriesterminationcontrol, parallelterminationcontrol);
  wire drives = oe && devoe && !(open_drain_output == "true" && i);
  assign o = drives ? i : 1'bz, obar = drives ? ~i : 1'bz;
endmodule

// Its registers are not built in, so what passes through one is x.
module cycloneii_io #(
    parameter operation_mode = "input", open_drain_output = "false", bus_hold = "", lpm_type = "",
    input_register_mode = "none", input_async_reset = "", input_sync_reset = "", input_power_up = "",
    output_register_mode = "none", output_async_reset = "", output_sync_reset = "", output_power_up = "",
    oe_register_mode = "none", oe_async_reset = "", oe_sync_reset = "", oe_power_up = "")
    (inout padio, output combout, regout, differentialout, linkout, input tri1 oe, devoe,
     input datain, outclk, outclkena, inclk, inclkena, areset, sreset, differentialin, linkin, devclrn, devpor);
  if (operation_mode != "input" && output_register_mode == "none" && oe_register_mode == "none")
    assign padio = oe && devoe && !(open_drain_output == "true" && datain) ? datain : 1'bz;
  else if (operation_mode != "input")
    assign padio = 1'bx;
  assign combout = padio;
endmodule

module lut4_clkctrl #(parameter clock_type = "", ena_register_mode = "", lpm_type = "")
    (output outclk, input [3:0] inclk, input tri0 [1:0] clkselect, input tri1 ena, devclrn, devpor);
  assign outclk = inclk[clkselect] & ena;
endmodule

module alm_clkena #(
    parameter clock_type = "", ena_register_mode = "", ena_register_power_up = "", disable_mode = "low",
    test_syn = "", lpm_type = "")
    (output outclk, enaout, input inclk, input tri1 ena);
  assign outclk = ena ? inclk : disable_mode == "high", enaout = ena;
endmodule

module dffeas #(parameter power_up = "low", is_wysiwyg = "", dont_touch = "", x_on_violation = "", lpm_type = "")
    (output reg q = power_up == "high", input d, clk, asdata,
     input tri1 clrn, prn, ena, devclrn, devpor, input tri0 aload, sclr, sload);
  always @(posedge clk or negedge clrn or negedge prn or posedge aload)
    if (!clrn) q <= 0;
    else if (!prn) q <= 1;
    else if (aload) q <= asdata;
    else if (ena) q <= sclr ? 0 : sload ? asdata : d;
endmodule

module cycloneii_lcell_ff #(parameter x_on_violation = "", lpm_type = "")
    (output reg regout = 0, input datain, clk, sdata, input tri1 ena, devclrn, devpor, input tri0 aclr, sclr, sload);
  always @(posedge clk or posedge aclr)
    if (aclr) regout <= 0; else if (ena) regout <= sclr ? 0 : sload ? sdata : datain;
endmodule
