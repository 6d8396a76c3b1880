library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.sizes.all;

package types is
  type polarity_t is (straight, inverted);
  type system_t is record
    clk, rst_n : std_logic;
  end record;
  type options_t is record
    shown    : boolean;
    polarity : polarity_t;
    offset   : natural range 0 to 9;
  end record;
  type picture_t is record
    bits    : unsigned(WIDTH - 1 downto 0);
    options : options_t;
  end record;
  type leds_t is record
    sdi           : std_logic_vector(1 to 2);
    sck, le, oe_n : std_logic;
  end record;
end;
