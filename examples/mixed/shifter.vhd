-- Shifts `bits` out, latches them, and lights the LEDs for a while.
library ieee;
use ieee.std_logic_1164.all;

entity shifter is
  generic (
    CHANNELS : positive := 16;
    STEP     : positive := 2  -- clocks, so that CLK stays below 19 MHz
  );
  port (
    clk, rst     : in  std_logic;
    bits         : in  std_logic_vector(CHANNELS - 1 downto 0);
    sdi, sck, le : out std_logic := '0';
    oe_n         : out std_logic := '1'
  );
end entity;

architecture rtl of shifter is
  component divider
    generic (PERIOD : positive);
    port (clk, rst : in std_logic; tick : out std_logic);
  end component;

  type state_t is (data, clock, settle, latch, unlatch, show);
  signal state : state_t;
  signal sent  : natural range 0 to CHANNELS - 1;
  signal shown : natural range 0 to 99;
  signal tick  : std_logic;
begin
  pace : divider generic map (PERIOD => STEP) port map (clk, rst, tick);

  process (clk)
  begin
    if rising_edge(clk) and tick = '1' then
      sck  <= '0';
      le   <= '0';
      oe_n <= '1';
      case state is
        when data =>
          sdi   <= bits(CHANNELS - 1 - sent);
          state <= clock;
        when clock =>
          sck  <= '1';
          sent <= (sent + 1) mod CHANNELS;
          if sent = CHANNELS - 1 then state <= settle; else state <= data; end if;
        when settle =>
          state <= latch;
        when latch =>
          le    <= '1';
          state <= unlatch;
        when unlatch =>
          state <= show;
        when others =>
          shown <= (shown + 1) mod 100;
          if shown = 99 then state <= data; else oe_n <= '0'; end if;
      end case;
    end if;
  end process;
end architecture;
