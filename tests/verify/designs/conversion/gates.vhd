-- A use of each kind of gate that GHDL's synthesis makes, and of each thing that its own Verilog gets wrong.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.std_logic_misc.all;

entity gates is
  generic (CRASH : boolean := false);  -- adds what GHDL 2.0 can synthesise only with no memories
  port (
    clk, rst : in std_logic;
    a, b : in std_logic_vector(7 downto 0);
    quotient, modulo, remainder, shifted, rotated, product, extremes, logic, chosen, looked_up : out signed(7 downto 0);
    bit_by_bit, port_by_bit, nibbles, stored, written_first, counters, falling, in_a_loop : out unsigned(7 downto 0);
    kept : out unsigned(7 downto 0);
    ascending : out std_logic_vector(1 to 8);
    orders : out std_logic_vector(9 downto 0);
    reduced : out std_logic_vector(4 downto 0);
    at_most, at_least : out std_logic;
    distance : out natural range 0 to 7;
    wide : out std_logic_vector(39 downto 0);
    wire, was, floating : out std_logic;
    count : buffer integer range 2 to 9
  );
end;

architecture rtl of gates is
  type words_t is array (0 to 7) of unsigned(7 downto 0);
  type state_t is (one, two, three);
  type pair_t is record
    state : state_t;
    level : integer range -3 to 4;
  end record;
  constant TABLE : words_t := (x"01", x"23", x"45", x"67", x"89", x"ab", x"cd", x"ef");
  signal sa, sb, divisor : signed(7 downto 0) := x"01";
  signal low, high : natural range 0 to 7;
  signal memory : words_t := TABLE;
  signal flags : unsigned(7 downto 0) := x"5a";
  signal halves : unsigned(7 downto 0) := x"00";
  signal pair : pair_t;
  signal odd, even : boolean;
  signal reg : unsigned(7 downto 0) := x"80";
  signal toggle : std_logic := '1';
begin
  sa <= signed(a);
  sb <= signed(b);
  divisor <= signed(b(7 downto 1) & '1');
  low <= to_integer(unsigned(b(2 downto 0)));
  high <= to_integer(unsigned(b(7 downto 5)));

  quotient <= sa / divisor xor signed(unsigned(a) / unsigned(divisor));
  modulo <= sa mod divisor xor signed(unsigned(a) mod unsigned(divisor));
  remainder <= sa rem divisor;
  shifted <= shift_right(sa, low) xor shift_left(sa, high) xor signed(shift_right(unsigned(a), high));
  rotated <= rotate_left(sa, low) xor rotate_right(sb, 3);
  product <= resize(shift_right(sa * sb, 8), 8) + abs sa - (-sb);
  extremes <= minimum(sa, sb) + maximum(sa, x"03") xor signed(maximum(unsigned(a), unsigned(b)));
  logic <= (sa nand sb) + (sa nor x"0f") + (sa xnor sb);
  with a(1 downto 0) select chosen <= sa when "00", sb when "01", not sa when others;
  looked_up <= signed(TABLE(low));
  ascending <= a(low) & a(3 downto 0) & (xor a) & (and b(1 downto 0)) & (or a(2 downto 0));
  wide <= x"123456789a" when a(0) = '1' else std_logic_vector(resize(sa, 40));
  orders <= (sa ?< sb) & (sa ?<= sb) & (sa ?> sb) & (sa ?>= sb) & (unsigned(a) ?< unsigned(b))
    & (unsigned(a) ?<= unsigned(b)) & (unsigned(a) ?> unsigned(b)) & (unsigned(a) ?>= unsigned(b))
    & (unsigned(a(1 downto 0)) ?= 1) & (unsigned(a(1 downto 0)) ?/= 1);
  reduced <= and_reduce(a(1 downto 0)) & nand_reduce(b(1 downto 0)) & nor_reduce(a(1 downto 0)) & xor_reduce(a)
    & xnor_reduce(b);
  at_most <= '1' when a(1 downto 0) <= b(1 downto 0) else '0';
  at_least <= '1' when a(1 downto 0) >= b(1 downto 0) else '0';
  distance <= abs (low - high);
  floating <= a(0) when b(0) = '1' else 'Z';
  bit_by_bit <= flags;
  nibbles <= halves;
  falling <= reg;
  wire <= toggle;
  counters <= to_unsigned(pair.level + 3, 4) & to_unsigned(state_t'pos(pair.state), 4);

  process (clk)
    variable ram : words_t := (others => x"00");
    variable total : natural range 0 to 255;
  begin
    if rising_edge(clk) then
      flags(low) <= a(0);
      if a(7) = '1' then flags(high) <= a(1); end if;
      port_by_bit(low) <= a(2);
      halves(4 * (low mod 2) + 3 downto 4 * (low mod 2)) <= unsigned(a(3 downto 0));
      if a(6) = '1' then memory(high) <= unsigned(a); end if;
      stored <= memory(low);
      if a(5) = '1' then ram(high) := unsigned(a); end if;
      written_first <= ram(low);
      if count = 9 then count <= 2; else count <= count + 1; end if;
      odd <= not odd;
      even <= odd;
      if pair.level = 4 then pair.level <= -3; elsif even then pair.level <= pair.level + 1; end if;
      case pair.state is
        when one => pair.state <= two;
        when two => if a(4) = '1' then pair.state <= three; end if;
        when others => pair.state <= one;
      end case;
      for n in a'range loop
        if a(n) = '1' then total := (total + n) mod 256; end if;
      end loop;
      in_a_loop <= to_unsigned(total, 8);
    end if;
  end process;

  crashing : if CRASH generate
    signal words : words_t := TABLE;
  begin
    process (clk, rst)
    begin
      if rst = '1' then
        kept <= x"00";
      elsif rising_edge(clk) then
        words(high) <= unsigned(a);
        kept <= words(low) + unsigned(a(low mod 4 + 3 downto low mod 4));
      end if;
    end process;
  else generate
    kept <= unsigned(a);
  end generate;

  process (clk) begin if falling_edge(clk) then reg <= reg + 1; end if; end process;
  process (clk, rst) begin if rst = '1' then toggle <= '0'; elsif rising_edge(clk) then toggle <= not toggle; end if; end process;
  process (clk, rst) begin if rst = '1' then was <= '1'; elsif rising_edge(clk) then was <= a(0); end if; end process;
end;
