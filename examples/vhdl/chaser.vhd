-- Walks one lit LED along a chain of TLC5926.
library ieee;
use ieee.std_logic_1164.all;

entity chaser is
  generic (
    CHIPS : positive := 2;
    DWELL : positive := 500  -- steps that each LED stays lit
  );
  port (
    clk      : in  std_logic;  -- up to 50 MHz
    reset_n  : in  std_logic;
    led_sdi  : out std_logic := '0';
    led_clk  : out std_logic := '0';
    led_le   : out std_logic := '0';
    led_oe_n : out std_logic := '1'
  );
end entity;

architecture rtl of chaser is
  constant CHANNELS : positive := 16 * CHIPS;
  type state_t is (data, clock, settle, latch, unlatch, show);

  signal state   : state_t := data;
  signal step    : boolean := false;  -- every other clock, so that CLK stays below 19 MHz
  signal channel : natural range 0 to CHANNELS - 1 := CHANNELS - 1;
  signal lit     : natural range 0 to CHANNELS - 1 := 0;
  signal waited  : natural range 0 to DWELL := 0;
begin
  process (clk, reset_n)
  begin
    if reset_n = '0' then
      state    <= data;
      channel  <= CHANNELS - 1;
      lit      <= 0;
      led_clk  <= '0';
      led_le   <= '0';
      led_oe_n <= '1';
    elsif rising_edge(clk) then
      step <= not step;
      if step then
        led_clk <= '0';
        case state is
          when data =>
            if channel = lit then led_sdi <= '1'; else led_sdi <= '0'; end if;
            state <= clock;
          when clock =>
            led_clk <= '1';
            channel <= (channel - 1) mod CHANNELS;
            if channel = 0 then state <= settle; else state <= data; end if;
          when settle =>
            state <= latch;
          when latch =>
            led_le <= '1';
            state  <= unlatch;
          when unlatch =>
            led_le <= '0';
            waited <= 0;
            state  <= show;
          when show =>
            if waited < DWELL then
              led_oe_n <= '0';
              waited   <= waited + 1;
            else
              led_oe_n <= '1';
              lit      <= (lit + 1) mod CHANNELS;
              state    <= data;
            end if;
        end case;
      end if;
    end if;
  end process;
end architecture;
