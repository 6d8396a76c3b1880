-- Two chains of one TLC5926, with all its ports in records. The second chain has only its first LED lit.
library ieee, common;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use common.types.all;

entity lamp is
  generic (GAIN : real := 1.0);
  port (sys : in system_t; picture : in picture_t; led : out leds_t := ("00", '0', '0', '1'));
end;

architecture rtl of lamp is
  signal tick : unsigned(5 downto 0);
begin
  process (sys.clk, sys.rst_n)
    variable word : unsigned(picture.bits'range);
  begin
    if sys.rst_n = '0' then
      tick <= (others => '0');
    elsif rising_edge(sys.clk) then
      word := picture.bits + picture.options.offset * integer(GAIN);
      if picture.options.polarity = inverted then word := not word; end if;
      tick <= tick + 1;
      if tick(0) = '0' then
        led.sdi(1) <= word(15 - to_integer(tick(4 downto 1)));
        led.sdi(2) <= '1' when tick = 30 else '0';
      end if;
      led.sck  <= tick(0) and not tick(5);
      led.le   <= '1' when tick = 34 else '0';
      led.oe_n <= '0' when tick > 40 and picture.options.shown else '1';
    end if;
  end process;
end;
