package sign_pkg;
  typedef logic [15:0] word_t;
endpackage
