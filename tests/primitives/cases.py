"""Instances of the cells, each with what the vendor's guide says that it gives. bench.v has the signals."""

from fractions import Fraction
from typing import NamedTuple

F = Fraction


class Clock(NamedTuple):
    verilog: str  # drives `q`, from 20 MHz on `clk`
    megahertz: Fraction | int
    degrees: Fraction | int | None = 0  # after the first rise of `clk`
    duty: Fraction = F(1, 2)


def _ice40(cell, port, parameters):
    pad = "PACKAGEPIN" if cell.endswith("PAD") else "REFERENCECLK"
    return f"SB_PLL40_{cell} #({parameters}) it (.{pad}(clk), .{port}(q), .RESETB(1'b1), .BYPASS(1'b0));"


def _ecp5(port, feedback="CLKOP"):
    return f"""EHXPLLL #(.CLKI_DIV(2), .CLKFB_DIV(5), .CLKOP_DIV(12), .CLKOP_CPHASE(5), .CLKOS_DIV(24),
    .CLKOS_CPHASE(23),
        .CLKOS_FPHASE(4), .CLKOS_ENABLE("ENABLED"), .FEEDBK_PATH("{feedback}")) it (.CLKI(clk), .{port}(q));"""


def _gowin(cell, port):
    return f"""{cell} it (.CLKIN(clk), .{port}(q));
        defparam it.IDIV_SEL = 3, it.FBDIV_SEL = 8, it.DYN_SDIV_SEL = 4, it.PSDA_SEL = "0100",
        it.DUTYDA_SEL = "0110";"""


def _dcm(cell, port, more=""):
    parameters = f".CLKFX_MULTIPLY(7), .CLKFX_DIVIDE(3){more}"
    return f"{cell} #({parameters}) it (.CLKIN(clk), .RST(1'b0), .{port}(q));"


_QUADRATURE = """.FEEDBACK_PATH("PHASE_AND_DELAY"), .DIVF(1), .DIVQ(2), .PLLOUT_SELECT_PORTB("SHIFTREG_90deg")"""
_MMCM = ".CLKFBOUT_MULT_F(37.5), .CLKOUT0_DIVIDE_F(12.5), .CLKOUT1_DIVIDE(30), .CLKOUT1_DUTY_CYCLE(0.3)"
_ALTPLL = """wire [4:0] all; assign q = all[1];
    altpll it (.inclk({1'b0, clk}), .clk(all), .clkena({6{1'b1}}), .vcooverrange());
    defparam it.width_clock = 5, it.clk0_multiply_by = 1, it.clk1_multiply_by = 5, it.clk1_divide_by = 4,
    it.clk1_phase_shift = "-5000", it.clk1_duty_cycle = 25, it.intended_device_family = "Cyclone IV E";"""
_ALTERA_PLL = """altera_pll #(.reference_clock_frequency("20.0 MHz"), .output_clock_frequency0("33.333333 MHz"),
    .phase_shift0("7500 ps")) it (.refclk(clk), .rst(1'b0), .outclk(q));"""

PLLS = {
    "SB_PLL40_CORE": Clock(_ice40("CORE", "PLLOUTCORE", ".DIVR(1), .DIVF(66), .DIVQ(4)"), F(20 * 67, 2 * 16)),
    "SB_PLL40_PAD": Clock(_ice40("PAD", "PLLOUTGLOBAL", '.FEEDBACK_PATH("DELAY"), .DIVF(2), .DIVQ(4)'), 60),
    "SB_PLL40_2_PAD A": Clock(_ice40("2_PAD", "PLLOUTCOREA", ".DIVF(31), .DIVQ(4)"), 20),
    "SB_PLL40_2F_CORE": Clock(_ice40("2F_CORE", "PLLOUTCOREB", _QUADRATURE), 40, 90),
    "SB_PLL40_2F_PAD": Clock(
        _ice40("2F_PAD", "PLLOUTGLOBALA", '.DIVF(39), .DIVQ(4), .PLLOUT_SELECT_PORTA("GENCLK_HALF")'), 25
    ),
    "EHXPLLL CLKOP": Clock(_ecp5("CLKOP"), 50),
    "EHXPLLL CLKOS": Clock(_ecp5("CLKOS"), 25, F(360 * 13, 2 * 24)),
    "EHXPLLL fed from CLKOS": Clock(_ecp5("CLKOP", "INT_OS"), 100, None),
    "rPLL CLKOUT": Clock(_gowin("rPLL", "CLKOUT"), 45),
    "rPLL CLKOUTP": Clock(_gowin("rPLL", "CLKOUTP"), 45, 90, F(6, 16)),
    "rPLL CLKOUTD": Clock(_gowin("rPLL", "CLKOUTD"), F(45, 4)),
    "PLLVR CLKOUTD3": Clock(_gowin("PLLVR", "CLKOUTD3"), 15),
    "DCM CLKFX": Clock(_dcm("DCM", "CLKFX"), F(140, 3)),
    "DCM CLK270": Clock(_dcm("DCM", "CLK270"), 20, 270),
    "DCM_SP CLKDV": Clock(_dcm("DCM_SP", "CLKDV", ', .CLKDV_DIVIDE(2.5), .CLKIN_DIVIDE_BY_2("TRUE")'), 4),
    "DCM_SP CLK2X": Clock(_dcm("DCM_SP", "CLK2X", ', .CLKOUT_PHASE_SHIFT("FIXED"), .PHASE_SHIFT(-32)'), 40, -90),
    "DCM_CLKGEN": Clock(_dcm("DCM_CLKGEN", "CLKFXDV", ", .CLKFXDV_DIVIDE(4)"), F(35, 3)),
    "PLL_BASE": Clock(
        "PLL_BASE #(.CLKFBOUT_MULT(25), .CLKOUT2_DIVIDE(9), .CLKOUT2_PHASE(45.0)) it (.CLKIN(clk), .CLKOUT2(q));",
        F(500, 9),
        45,
    ),
    "PLL_ADV": Clock(
        'PLL_ADV #(.CLKFBOUT_MULT(3), .CLKOUT0_DIVIDE(8), .CLK_FEEDBACK("CLKOUT0")) it (.CLKIN1(clk), .CLKOUT0(q));', 60
    ),
    "PLLE2_BASE": Clock(
        "PLLE2_BASE #(.CLKFBOUT_MULT(48), .DIVCLK_DIVIDE(2), .CLKOUT5_DIVIDE(16)) it (.CLKIN1(clk), .CLKOUT5(q));", 30
    ),
    "PLLE2_ADV": Clock(
        "PLLE2_ADV #(.CLKFBOUT_MULT(40), .CLKOUT0_DIVIDE(20)) it (.CLKIN2(clk), .CLKINSEL(1'b0), .CLKOUT0(q));", 40
    ),
    "MMCME2_BASE": Clock(f"MMCME2_BASE #({_MMCM}) it (.CLKIN1(clk), .CLKOUT0(q));", 60),
    "MMCME2_ADV": Clock(f"MMCME2_ADV #({_MMCM}) it (.CLKIN1(clk), .CLKOUT1B(q));", 25, 108, F(7, 10)),
    "altpll": Clock(_ALTPLL, 25, -45, F(1, 4)),
    "ALTPLL": Clock("ALTPLL #(.WIDTH_CLOCK(1), .CLK0_MULTIPLY_BY(3)) it (.INCLK({1'b0, clk}), .CLK(q));", 60),
    "altera_pll": Clock(_ALTERA_PLL, F(100, 3), 90),
    "BUFR": Clock('BUFR #(.BUFR_DIVIDE("4")) it (.I(clk), .O(q));', 5),
    "BUFIO2": Clock('BUFIO2 #(.DIVIDE(2), .DIVIDE_BYPASS("FALSE")) it (.I(clk), .DIVCLK(q));', 10),
    "CLKDIVF": Clock("CLKDIVF it (.CLKI(clk), .CDIVX(q));", 10),
    "CLKDIV": Clock('CLKDIV #(.DIV_MODE("5")) it (.HCLKIN(clk), .CLKOUT(q));', 4),
    "BUFGMUX": Clock("BUFGMUX it (.I0(1'b0), .I1(clk), .S(1'b1), .O(q));", 20),
    "BUFGCE": Clock("BUFGCE it (.I(clk), .CE(1'b1), .O(q));", 20),
    "DCCA": Clock("DCCA it (.CLKI(clk), .CLKO(q));", 20),
    "BUFGCTRL": Clock("BUFGCTRL it (.I0(clk), .S0(1'b1), .CE0(1'b1), .O(q));", 20),
    "DCSC": Clock("DCSC it (.CLK1(clk), .SEL1(1'b1), .DCSOUT(q));", 20),
    "ECLKSYNCB": Clock("ECLKSYNCB it (.ECLKI(clk), .ECLKO(q));", 20),
    "DCS": Clock("DCS it (.CLK2(clk), .CLKSEL(4'b0100), .CLKOUT(q));", 20),
    "DQCE": Clock("DQCE it (.CLKIN(clk), .CE(1'b1), .CLKOUT(q));", 20),
    "DHCEN": Clock("DHCEN it (.CLKIN(clk), .CE(1'b0), .CLKOUT(q));", 20),
    "altclkctrl": Clock("altclkctrl it (.inclk({2'd0, clk, 1'b0}), .clkselect(2'd1), .outclk(q));", 20),
    "SB_GB": Clock("SB_GB it (clk, q);", 20),
}

OSCILLATORS = {  # in megahertz
    "SB_HFOSC": ("""SB_HFOSC #(.CLKHF_DIV("0b10")) it (.CLKHFPU(1'b1), .CLKHFEN(1'b1), .CLKHF(q));""", 12),
    "HSOSC": ("HSOSC #(.CLKHF_DIV(2'b01)) it (.CLKHFPU(1'b1), .CLKHFEN(1'b1), .CLKHF(q));", 24),
    "SB_LFOSC": ("SB_LFOSC it (.CLKLFPU(1'b1), .CLKLFEN(1'b1), .CLKLF(q));", 0.01),
    "OSCG": ("OSCG #(.DIV(62)) it (.OSC(q));", 5),
    "OSC": ('OSC #(.FREQ_DIV(42), .DEVICE("GW1N-4")) it (.OSCOUT(q));', 5),
    "OSC of a GW1N-9": ('OSC #(.FREQ_DIV(50), .DEVICE("GW1N-9C")) it (.OSCOUT(q));', 5),
    "OSCH": ("OSCH it (.OSCOUT(q));", 2.5),
    "OSCZ": ("OSCZ it (.OSCOUT(q), .OSCEN(1'b1));", 2.5),
}


class Ddr(NamedTuple):
    verilog: str  # sends `d[0]` and then `d[1]`, which change just after each rise of `clk`
    first: int = 0  # cycles from the rise that samples it
    second: int = 0  # -1 where the fall samples it, and so gets the next value


_ODDR2 = ".C0(clk), .C1(!clk), .CE(1'b1), .D0(d[0]), .D1(d[1]), .R(1'b0), .S(1'b0), .Q(q)"
_ODDR = ".C(clk), .CE(1'b1), .D1(d[0]), .D2(d[1]), .Q(q)"
_LOOP = """reg pad = 0, second = 0; wire [1:0] both; %s
    always @(negedge clk) {second, pad} <= d[1:0]; always @(posedge clk) pad <= second;
    ODDR #(.DDR_CLK_EDGE("SAME_EDGE")) back (.C(clk), .D1(both[0]), .D2(both[1]), .Q(q));"""  # in, and out again

DDRS = {
    "SB_IO": Ddr(
        "SB_IO #(.PIN_TYPE(6'b010001)) it (.OUTPUT_CLK(clk), .D_OUT_0(d[0]), .D_OUT_1(d[1]), .PACKAGE_PIN(q));", 0, -1
    ),
    "ODDRX1F": Ddr("ODDRX1F it (.SCLK(clk), .RST(1'b0), .D0(d[0]), .D1(d[1]), .Q(q));", 2, 2),
    "ODDRC": Ddr("ODDRC it (.CLK(clk), .D0(d[0]), .D1(d[1]), .Q0(q));", 2, 2),
    "ODDR": Ddr(f"ODDR it ({_ODDR});", 0, -1),
    "ODDR SAME_EDGE": Ddr(f'ODDR #(.DDR_CLK_EDGE("SAME_EDGE")) it ({_ODDR});'),
    "ODDR2": Ddr(f"ODDR2 it ({_ODDR2});", 0, -1),
    "ODDR2 C0": Ddr(f'ODDR2 #(.DDR_ALIGNMENT("C0"), .SRTYPE("ASYNC")) it ({_ODDR2});'),
    "FDDRRSE": Ddr(f"FDDRRSE it ({_ODDR2});", 0, -1),
    "IDDRX1F": Ddr(_LOOP % "IDDRX1F it (.SCLK(clk), .D(pad), .Q0(both[0]), .Q1(both[1]));", 2, 2),
    "IDDR": Ddr(_LOOP % "IDDRC it (.CLK(clk), .D(pad), .Q0(both[0]), .Q1(both[1]));", 2, 2),
    "altddio_out": Ddr("altddio_out it (.outclock(clk), .datain_h(d[0]), .datain_l(d[1]), .dataout(q));"),
}


class Ram(NamedTuple):
    verilog: str  # writes `d` at `wa` when `we`, and reads `ra` as `q`; addresses have 4 bits
    width: int
    start: tuple[int, ...] = ()  # the first words
    mode: str | None = None  # with one port, which reads at `wa` too
    latency: int = 1
    parts: int = 1  # words of the reading port in one that is written
    writes: bool = True


def _pins(prefix, signal, width, first=0):
    return ", ".join(f".{prefix}{first + bit}({signal}[{bit}])" for bit in range(width))


_DP16KD = f"""DP16KD #(.DATA_WIDTH_A(18), .DATA_WIDTH_B(9), .REGMODE_B("OUTREG"), .CSDECODE_B("0b001"),
    .INITVAL_00("0x{0x3ABCD_12345:080X}")) it (.CLKA(clk), .CLKB(clk), .WEA(we), .ADA0(1'b1), .ADA1(1'b1), .CSB0(1'b1),
    {_pins("ADA", "wa", 4, 4)}, {_pins("ADB", "ra", 4, 3)}, {_pins("DIA", "d", 18)}, {_pins("DOB", "q", 9)});"""
_PDPW16KD = f"""PDPW16KD #(.INITVAL_00(320'h00001_00002)) it (.CLKW(clk), .CLKR(clk), .CEW(we), {
    _pins("BE", "ones", 4)
},
    {_pins("ADW", "wa", 4)}, {_pins("ADR", "ra", 4, 5)}, {_pins("DI", "d", 36)},
    {_pins("DO", "q", 18, 18)}, {", ".join(f".DO{bit}(q[{bit + 18}])" for bit in range(18))});"""
_ALTSYNCRAM = """altsyncram #(.operation_mode("DUAL_PORT"), .width_a(12), .widthad_a(4), .width_b(6), .widthad_b(5),
    .address_reg_b("CLOCK0"), .outdata_reg_b("CLOCK0"), .init_file("start.mif"), .lpm_type("altsyncram"))
    it (.clock0(clk), .wren_a(we), .address_a(wa), .data_a(d[11:0]), .address_b({1'b0, ra}), .q_b(q[5:0]));"""
_BLK_MEM_GEN = """BLK_MEM_GEN_V7_3 #(.C_MEM_TYPE(1), .C_WRITE_DEPTH_A(16), .C_ADDRA_WIDTH(4), .C_ADDRB_WIDTH(4),
    .C_READ_WIDTH_A(5), .C_WRITE_WIDTH_A(5), .C_READ_WIDTH_B(5), .C_WRITE_WIDTH_B(5), .C_HAS_MEM_OUTPUT_REGS_B(1),
    .C_LOAD_INIT_FILE(1), .C_INIT_FILE_NAME("binary.mif"), .C_FAMILY("spartan3"))
    it (.CLKA(clk), .CLKB(clk), .WEA(we), .ADDRA(wa), .DINA(d[4:0]), .ADDRB(ra), .DOUTB(q[4:0]), .ENA(), .S_ACLK());"""

RAMS = {
    "SB_RAM40_4K": Ram(
        """SB_RAM40_4K #(.INIT_0(256'hbeef1234)) it (.RCLK(clk), .RE(1'b1), .RADDR({7'd0, ra}), .RDATA(q[15:0]),
        .WCLK(clk), .WE(we), .WADDR({7'd0, wa}), .WDATA(d[15:0]));""",
        16,
        (0x1234, 0xBEEF),
    ),
    "SB_SPRAM256KA": Ram(
        """SB_SPRAM256KA it (.CLOCK(clk), .CHIPSELECT(1'b1), .POWEROFF(1'b1), .WREN(we), .MASKWREN(4'hf),
        .ADDRESS({10'd0, wa}), .DATAIN(d[15:0]), .DATAOUT(q[15:0]));""",
        16,
        mode="unknown",
    ),
    "DP16KD": Ram(_DP16KD, 18, (0x12345, 0x3ABCD), latency=2, parts=2),
    "PDPW16KD": Ram(_PDPW16KD, 36, (1 << 18 | 2,)),
    "SP": Ram(
        """SP #(.BIT_WIDTH(16), .WRITE_MODE(2'b01), .INIT_RAM_00(256'h12345678)) it (.CLK(clk), .CE(1'b1), .WRE(we),
        .AD({6'd0, wa, 4'b0011}), .DI({16'd0, d[15:0]}), .DO(q[31:0]));""",
        16,
        (0x5678, 0x1234),
        "new",
    ),
    "SPX9": Ram(
        """SPX9 #(.BIT_WIDTH(9), .INIT_RAM_00(288'h3ff)) it (.CLK(clk), .CE(1'b1), .WRE(we), .AD({7'd0, wa, 3'd0}),
        .DI(d[35:0]), .DO(q[35:0]));""",
        9,
        (0x1FF, 1),
        "kept",
    ),
    "SDPB": Ram(
        """SDPB #(.BIT_WIDTH_0(32), .BIT_WIDTH_1(8), .READ_MODE(1'b1)) it (.CLKA(clk), .CLKB(clk), .CEA(we), .CEB(1'b1),
        .OCE(1'b1), .ADA({5'd0, wa, 5'b01111}), .ADB({7'd0, ra, 3'd0}), .DI(d[31:0]), .DO(q[31:0]));""",
        32,
        latency=2,
        parts=4,
    ),
    "DPB": Ram(
        """DPB #(.BIT_WIDTH_0(4), .BIT_WIDTH_1(4)) it (.CLKA(clk), .CLKB(clk), .CEA(1'b1), .CEB(1'b1), .WREB(we),
        .ADB({8'd0, wa, 2'd0}), .ADA({8'd0, ra, 2'd0}), .DIB(d[15:0]), .DOA(q[15:0]));""",
        4,
    ),
    "pROM": Ram(
        """pROM #(.BIT_WIDTH(8), .INIT_RAM_00(256'hc0ffee)) it (.CLK(clk), .CE(1'b1), .AD({7'd0, ra, 3'd0}),
        .DO(q[31:0]));""",
        8,
        (0xEE, 0xFF, 0xC0),
        writes=False,
    ),
    "RAMB16_S9": Ram(
        """RAMB16_S9 #(.WRITE_MODE("READ_FIRST"), .INIT_00(256'h1234), .INITP_00(256'h2)) it (.CLK(clk), .EN(1'b1),
        .WE(we), .ADDR({7'd0, wa}), .DI(d[7:0]), .DIP(d[8]), .DO(q[7:0]), .DOP(q[8]));""",
        9,
        (0x34, 0x112),
        "old",
    ),
    "RAMB16_S4_S18": Ram(
        """RAMB16_S4_S18 it (.CLKA(clk), .CLKB(clk), .ENA(1'b1), .ENB(1'b1), .WEB(we), .ADDRB({6'd0, wa}),
        .DIB(d[15:0]), .ADDRA({8'd0, ra}), .DOA(q[3:0]));""",
        16,
        parts=4,
    ),
    "RAMB16BWE_S18": Ram(
        """RAMB16BWE_S18 it (.CLK(clk), .EN(1'b1), .WE({2{we}}), .ADDR({6'd0, wa}), .DI(d[15:0]), .DO(q[15:0]));""",
        16,
        mode="new",
    ),
    "RAMB16BWER": Ram(
        """RAMB16BWER #(.DATA_WIDTH_A(36), .DATA_WIDTH_B(36), .DOB_REG(1), .INITP_00(256'h9)) it (.CLKA(clk),
        .CLKB(clk),
        .ENA(1'b1), .ENB(1'b1), .REGCEB(1'b1), .WEA({4{we}}), .ADDRA({5'd0, wa, 5'd0}), .ADDRB({5'd0, ra, 5'd0}),
        .DIA(d[31:0]), .DIPA(d[35:32]), .DOB(q[31:0]), .DOPB(q[35:32]));""",
        36,
        (9 << 32,),
        latency=2,
    ),
    "RAMB8BWER": Ram(
        """RAMB8BWER #(.RAM_MODE("SDP"), .DATA_WIDTH_A(36), .DATA_WIDTH_B(36)) it (.CLKAWRCLK(clk), .CLKBRDCLK(clk),
        .ENAWREN(we), .ENBRDEN(1'b1), .WEAWEL(2'd3), .WEBWEU(2'd3), .ADDRAWRADDR({4'd0, wa, 5'd0}),
        .ADDRBRDADDR({4'd0, ra, 5'd0}), .DIADI(d[15:0]), .DIBDI(d[31:16]), .DOADO(q[15:0]), .DOBDO(q[31:16]));""",
        32,
    ),
    "RAMB18E1": Ram(
        """RAMB18E1 #(.READ_WIDTH_A(18), .WRITE_WIDTH_A(18), .WRITE_MODE_A("NO_CHANGE")) it (.CLKARDCLK(clk),
        .ENARDEN(1'b1), .WEA({2{we}}), .ADDRARDADDR({6'd0, wa, 4'hf}), .DIADI(d[15:0]), .DIPADIP(d[17:16]),
        .DOADO(q[15:0]), .DOPADOP(q[17:16]));""",
        18,
        mode="kept",
    ),
    "RAMB36E1": Ram(
        """RAMB36E1 #(.RAM_MODE("SDP"), .READ_WIDTH_A(72), .WRITE_WIDTH_B(72), .INIT_00(256'h5)) it (.CLKARDCLK(clk),
        .CLKBWRCLK(clk), .ENARDEN(1'b1), .ENBWREN(we), .WEBWE(8'hff), .ADDRARDADDR({6'h20, ra, 6'd0}),
        .ADDRBWRADDR({6'h20, wa, 6'd0}), .DIADI(d[31:0]), .DIBDI(d[63:32]), .DOADO(q[31:0]), .DOBDO(q[63:32]));""",
        64,
        (5,),
    ),
    "altsyncram": Ram(_ALTSYNCRAM, 12, (0xABC, 1, 2, 1, 2, 0xFFF), latency=2, parts=2),
    "altsyncram ROM": Ram(
        """altsyncram #(.operation_mode("ROM"), .width_a(16), .widthad_a(4), .init_file("start.hex"))
        it (.clock0(clk), .address_a(ra), .q_a(q[15:0]));""",
        16,
        (0x1234, 0, 0xABCD),
        writes=False,
    ),
    "BLK_MEM_GEN_V7_3": Ram(_BLK_MEM_GEN, 5, tuple(range(31, 15, -1)), latency=2),
    "blk_mem_gen_v8_4_4": Ram(
        """blk_mem_gen_v8_4_4 #(.C_MEM_TYPE(0), .C_USE_DEFAULT_DATA(1),
        .C_DEFAULT_DATA("c0de")) it (.clka(clk), .wea(we),
        .addra({2'd0, wa}), .dina(d[31:0]), .douta(q[31:0]), .sleep(1'b0));""",
        32,
        (0xC0DE,) * 16,
        "new",
    ),
}

FILES = {
    "start.mif": "-- a comment\nWIDTH=12; DEPTH=16; ADDRESS_RADIX=UNS; DATA_RADIX=HEX;\n"
    "CONTENT BEGIN\n0 : ABC; % another %\n[1..4] : 1 2;\n5 : -1;\nEND;\n",
    "start.hex": ":020000001234B8\n:02000200ABCD84\n:00000001FF\n",
    "binary.mif": "".join(f"{word:05b}\n" for word in range(31, 15, -1)),
}


def fifo(latency, common):
    """Gives {VALID, FULL, EMPTY, DOUT}."""
    clocks = ".CLK(clk)" if common else ".WR_CLK(clk), .RD_CLK(clk)"
    return f"""FIFO_GENERATOR_V9_3 #(.C_COMMON_CLOCK({common}), .C_PRELOAD_LATENCY({latency})) it ({clocks},
        .DIN(d[7:0]), .WR_EN(we), .RD_EN(re), .DOUT(q[7:0]), .EMPTY(q[8]), .FULL(q[9]), .VALID(q[10]));"""
