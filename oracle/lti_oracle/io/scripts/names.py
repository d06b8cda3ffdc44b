"""What is known of MATLAB's functions and commands, without following them."""

# Properties of a system that change nothing in it.
LABELS = {
    *(f"{side}{what}" for side in ("input", "output", "state") for what in ("name", "unit")),
    *("inname", "outname", "stname", "name", "notes", "userdata", "displayformat", "u", "y"),
}
DELAYS = {"inputdelay", "outputdelay", "iodelay", "iodelaymatrix"}
# These build a system, or connect some.
MAKE_SYSTEMS = "ss", "tf", "zpk", "feedback", "series", "parallel", "minreal"
# These give a system that no earlier one stands in for, or the parts of one.
MAKE_OTHER_SYSTEMS = {
    *("c2d", "c2dm", "d2c", "d2cm", "d2d", "bilinear", "bilin", "impinvar", "filt", "dss", "frd"),
    *("pid", "pid2", "pidstd", "pade", "rss", "drss", "ord2", "cloop", "connect", "append", "lft"),
    *("butter", "cheby1", "cheby2", "ellip", "besself", "linmod", "dlinmod", "linearize", "idtf"),
    *("balred", "modred", "balreal", "canon", "ss2ss", "idss", "tfest", "ssest", "n4sid"),
    *("padecoef", "thiran", "delayss"),
}
REPLACE_A_DELAY = {"pade", "padecoef", "thiran", "delayss"}
# These may take a system, and give none. Any other function that takes one may give one.
USE_SYSTEMS = {
    *("step", "impulse", "initial", "lsim", "ramp", "bode", "bodemag", "nyquist", "nichols"),
    *("sigma", "rlocus", "rlocfind", "pzmap", "iopzmap", "stepplot", "impulseplot", "lsimplot"),
    *("initialplot", "bodeplot", "nyquistplot", "nicholsplot", "sigmaplot", "rlocusplot", "pzplot"),
    *("dstep", "dimpulse", "dlsim", "dbode", "freqs", "freqz", "filter", "impz", "zplane", "plot"),
    *("pole", "zero", "tzero", "eig", "roots", "damp", "dcgain", "bandwidth", "norm", "hinfnorm"),
    *("margin", "allmargin", "diskmargin", "stepinfo", "lsiminfo", "freqresp", "evalfr", "covar"),
    *("getPeakGain", "getGainCrossover", "hsvd", "gram", "ctrb", "obsv", "rank", "order", "size"),
    *("isstable", "isproper", "isct", "isdt", "issiso", "isctrb", "isobsv", "isminimumphase"),
    *("isstabilizable", "isdetectable", "isa", "class", "length", "numel", "isempty", "get"),
    *("lqr", "dlqr", "lqrd", "lqry", "lqi", "lqe", "dlqe", "place", "acker", "care", "dare"),
    *("icare", "idare", "lyap", "dlyap", "ssdata", "tfdata", "zpkdata", "dssdata", "ss2tf"),
    *("tf2ss", "tf2zp", "ss2zp", "residue", "disp", "display", "fprintf", "sprintf", "printsys"),
}
# Of those, these judge their argument as a loop,
JUDGE_LOOPS = {"margin", "allmargin", "diskmargin"}
# and these mostly take numbers.
SHOW = {"plot", "disp", "display", "fprintf", "sprintf", "size", "length", "numel", "norm"}
# These give a number, so a system times one of them is only scaled.
GIVE_NUMBERS = {
    *("sin", "cos", "tan", "sind", "cosd", "tand", "asin", "acos", "atan", "atan2", "log", "log10"),
    *("deg2rad", "rad2deg", "db2mag", "mag2db", "max", "min", "sum", "prod", "mean", "real"),
    *(
        "imag",
        "sign",
        "round",
        "floor",
        "ceil",
        "polyval",
        "det",
        "pinv",
        "double",
        "rand",
        "randn",
    ),
}
# Any other word alone on its line may be a script.
HARMLESS = {
    *("box", "break", "clc", "clf", "cla", "close", "continue", "drawnow", "figure", "format"),
    *("grid", "hold", "legend", "more", "pause", "sgrid", "shg", "tic", "toc", "who", "whos"),
    *("zgrid", "zoom", "nexttile", "ngrid", "colorbar", "axis", "home", "beep", "snapnow"),
    *("endfunction", "ans", "gcf", "gca", "sisotool", "rltool", "ltiview", "save", "diary"),
}
