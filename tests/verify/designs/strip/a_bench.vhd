-- Comes first by name, and last in the order of compilation. It ends as VHDL-93 testbenches do.
library ieee;
use ieee.std_logic_1164.all;

entity strip_tb is
end;

architecture test of strip_tb is
  signal clk  : std_logic := '0';
  signal data : std_logic_vector(1 to 2);
begin
  clk <= not clk after 50 ns;
  dut : entity work.strip port map (clk => clk, pattern => x"00FF", sdi => data, sdo => "00");

  process
  begin
    wait for 30 us;
    assert false report "end of test" severity failure;
  end process;
end;
