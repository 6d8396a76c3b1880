package sizes is
  constant WIDTH : natural := 16;
end;
