-- One TLC5926 that shows a vector, which it takes when `lamps_load` is high.
library ieee; use ieee.std_logic_1164.all;
entity lamps is
  generic (lost : integer := 16);
  port (clk, lamps_load : in std_logic; lamps_on : in std_logic_vector(15 downto 0);
        sdi, sck, le : out std_logic := '0'; oe_n : out std_logic := '1');
end;
architecture rtl of lamps is
  signal held, shifted : std_logic_vector(15 downto 0) := (others => '0');
  signal step : integer range 0 to 99 := 0;
begin
  process (clk) begin
    if rising_edge(clk) then
      step <= (step + 1) mod 100;
      sck <= '1' when step <= 64 and step mod 4 >= 2 else '0';
      le <= '1' when step = 67 else '0';
      if lamps_load = '1' then held <= lamps_on; end if;
      if step = 0 then shifted <= held; end if;
      if step <= 64 and step mod 4 = 1 then
        sdi <= shifted(15 - step / 4) when 15 - step / 4 /= lost else '0';
      end if;
      if step = 70 then oe_n <= '0'; end if;
    end if;
  end process;
end;
