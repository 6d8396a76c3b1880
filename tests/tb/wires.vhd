-- wires.v in VHDL.
library ieee;
use ieee.std_logic_1164.all;

entity header is
  port (strobe : in std_logic);
end;

architecture rtl of header is
  signal strobe_n : std_logic;
begin
  strobe_n <= not strobe;
end;

library ieee;
use ieee.std_logic_1164.all;

entity wires is
  port (
    sin, sclk, xlat, mode, blank, gsclk, sout, xerr : in std_logic;
    lanes, back : in std_logic_vector(2 downto 0);
    control     : in std_logic_vector(4 downto 1)
  );
end;

architecture rtl of wires is
begin
  header : entity work.header port map (control(2));
end;
