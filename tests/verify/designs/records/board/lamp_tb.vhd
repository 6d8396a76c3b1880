library ieee, common;
use ieee.std_logic_1164.all;
use common.types.all;

entity lamp_tb is
end;

architecture test of lamp_tb is
  signal sys  : system_t := ('0', '0');
  signal pins : leds_t;
begin
  sys.clk   <= not sys.clk after 50 ns;
  sys.rst_n <= '1' after 200 ns;
  dut : entity work.lamp port map (sys, (x"1234", (true, straight, 0)), pins);
end;
