-- gates.v in VHDL.
library ieee;
use ieee.std_logic_1164.all;

entity gates is
  port (
    clk : in std_logic;
    gated_high, gated_low, forwarded, registered, sdi, le : out std_logic := '0';
    oe : out std_logic := 'Z'
  );
end;

architecture rtl of gates is
  signal n : natural range 0 to 63 := 0;
  signal early, late : std_logic := '0';
begin
  process (clk)
  begin
    if rising_edge(clk) then
      n <= (n + 1) mod 64;
      early <= '0';
      if n >= 4 and n < 20 then early <= '1'; end if;
      registered <= '1';
      if n >= 32 or n mod 2 = 0 then registered <= '0'; end if;
      le <= '0';
      if n = 40 or n = 41 then le <= '1'; end if;
      if n = 44 then oe <= '0'; end if;
    elsif falling_edge(clk) then
      late <= early;
      sdi <= '1';
    end if;
  end process;
  gated_high <= clk and early;
  gated_low <= clk and late;
  forwarded <= clk;
end;
