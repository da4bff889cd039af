-- Every kind of operator and statement, each on its own bits of y.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity operators is
  port (clk : in std_logic; a, b : in std_logic_vector(3 downto 0); y : out std_logic_vector(199 downto 0));
end;

architecture rtl of operators is
  type rom is array (0 to 15) of natural range 0 to 255;
  function squares return rom is
    variable table : rom;
  begin
    for i in table'range loop
      table(i) := i * i;
    end loop;
    return table;
  end;
  constant SQUARE : rom := squares;
  constant WIDE : unsigned(39 downto 0) := x"9a12345678";
  signal ua, ub, ud : unsigned(3 downto 0);
  signal sa, sb, sd : signed(3 downto 0);
  signal n : natural range 0 to 7;
  signal first, second, looked_up : unsigned(7 downto 0);
  signal chosen, one_hot : std_logic_vector(3 downto 0);
  signal flags : std_logic_vector(11 downto 0);
  function flag(holds : boolean) return std_logic is
  begin
    if holds then return '1'; else return '0'; end if;
  end;
begin
  ua <= unsigned(a); ub <= unsigned(b); ud <= ub or x"1";
  sa <= signed(a); sb <= signed(b); sd <= sb or x"2";
  n <= to_integer(ub(2 downto 0));

  with a(1 downto 0) select chosen <= b when "00", not b when "10", a nand b when others;

  process (a, b) begin
    one_hot <= (others => '0');
    one_hot(to_integer(unsigned(b(1 downto 0)))) <= a(0);
  end process;

  process (clk) begin
    if rising_edge(clk) then
      first <= ua * ub;
      second <= first + 1;
    end if;
  end process;

  process (clk) begin
    if rising_edge(clk) then
      looked_up <= to_unsigned(SQUARE(to_integer(ub)), 8);
    end if;
  end process;

  flags <= flag(ua < ub) & flag(ua <= ub) & flag(ua > ub) & flag(ua >= ub) & flag(sa < sb) & flag(sa <= sb)
    & flag(sa > sb) & flag(sa >= sb) & flag(a = b) & (and a) & (or b) & (xor a);

  y <= std_logic_vector(
    (ua + ub) & (ua - ub) & (ua / ud) & (ua mod ud) & shift_left(ua, n) & shift_right(ua, n) & rotate_left(ua, n mod 4)
    & unsigned((sa * sb) & (sa / sd) & (sa mod sd) & (sa rem sd) & shift_right(sa, n) & abs sa & (-sb))
    & minimum(ua, ub) & maximum(ua, ub) & unsigned(minimum(sa, sb) & maximum(sa, sb) & resize(sa, 8))
    & to_unsigned(SQUARE(to_integer(ua)), 8) & looked_up & second & (WIDE + ua) & unsigned(chosen & one_hot & flags)
    & unsigned((a nor b) & (a xnor b)) & to_unsigned(to_integer(sa) + 100, 8) & WIDE(n + 15 downto n)
  );
end;
