-- Two chains of one TLC5926. The first gets the pattern, the second what the first pushes out.
library ieee;
use ieee.std_logic_1164.all;
use ieee.std_logic_unsigned.all;
use work.sizes.all;

entity strip is
  generic (INVERT : boolean := false);
  port (
    Clk     : in  std_logic;
    Pattern : in  std_logic_vector(WIDTH - 1 downto 0);
    Sdo     : in  std_logic_vector(1 to 2);
    Sdi     : out std_logic_vector(1 to 2);
    Sck, Le : out std_logic := '0';
    Oe_n    : out std_logic := '1'
  );
end;

architecture rtl of strip is
  signal tick    : std_logic_vector(5 downto 0) := (others => '0');
  signal default : std_logic;  -- a keyword since VHDL-2008
begin
  default <= not Pattern(WIDTH - 1 - conv_integer(tick(4 downto 1))) when INVERT else
             Pattern(WIDTH - 1 - conv_integer(tick(4 downto 1)));

  process (Clk)
  begin
    if rising_edge(Clk) then
      tick <= tick + 1;
      Sck  <= tick(0) and not tick(5);
      if tick(0) = '0' then Sdi <= default & To_StdULogic(To_Bit(Sdo(1))); end if;
      if tick = "100010" then Le <= '1'; else Le <= '0'; end if;
      if tick > 40 then Oe_n <= '0'; else Oe_n <= '1'; end if;
    end if;
  end process;
end;
