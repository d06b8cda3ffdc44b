// Scilab's control functions, called as their users call them. Operation x is the function op_x.

function entries = conventions()
    entries = list();
    for operation = ["ss_gain_margin", "tf_gain_margin"]
        entries($ + 1) = convention(operation, "Of several margins it takes the lowest in dB.", ...
                                    "help g_margin: Description", 0, list("other-crossing"));
        entry = convention(operation, "It leaves out the limit that negative feedthrough sets.", ...
                           "g_margin.sci, which seeks finite frequencies", 0, list("infinite"));
        entries($ + 1) = only_when(entry, "crossing-at-infinity", 0);
    end
    for operation = ["is_stabilizable", "is_detectable"]
        entries($ + 1) = convention(operation, "A computed mode on the boundary can pass.", ...
                                    "st_ility.sci", 0, list("boundary-called-stable"));
    end
    for operation = ["step", "impulse", "initial", "simulate"]
        entries($ + 1) = convention(operation, "In continuous time an ODE solver makes the samples.", ...
                                    "help csim: the argument tol", 1e-5, list());
    end
    entries($ + 1) = convention("linf_norm", "The default relative tolerance is 1e-8.", ...
                                "help h_norm: the argument rerr", 2e-8, list());
    entries($ + 1) = convention("modal_form", "A bound on the basis can keep modes in one block.", ...
                                "help bdiag: the argument rmax", 0, list("not-in-form"));
    entries($ + 1) = convention("linf_norm", "It is for stable systems, and finite with a pole on the boundary.", ...
                                "h_norm.sci: its warning", 0, list("finite"));
    entry = convention("h2_norm", "It refuses a pole within 2.2e-13 of the axis as unstable.", ...
                       "help h2norm: the argument tol", 0, list("exception"));
    entries($ + 1) = only_when(entry, "nearly-unstable", 1000 * %eps);
    entry = convention("place", "Each complex pole must stand beside its conjugate.", ...
                       "help ppol: the argument poles", 0, list("value"));
    entries($ + 1) = only_when(entry, "parted-conjugates", 0);
    entry = convention("reachability_indices", "It needs a controllable pair, with states.", ...
                       "help canon, which gives the controllable form", 0, list("exception"));
    entries($ + 1) = only_when(entry, "uncontrollable", 0);
endfunction

function entry = only_when(entry, circumstance, limit)
    entry.when = circumstance;
    entry.limit = limit;
endfunction

function entry = convention(operation, note, source, tolerance, excuses)
    entry = struct("operation", operation, "note", note, "source", source, "tolerance", tolerance);
    entry.excuses = excuses;
endfunction

function table = recipes()
    table.lqe = "lqe, given the rounded product B Q B'' as the noise on the states";
    table.care = "riccati of B / R * B'', or lqr if there is a cross term";
    table.dare = table.care;
    table.ss_d2c = "bilin, with the coefficients of Tustin''s map";
    table.tf_c2d = "ss2tf of dscr";
    table.modal_form = "a change to the basis that bdiag gives";
    table.balanced_truncation = "projsl of the balanced form that minreal gives";
    table.hankel_singular_values = "the square roots of hankelsv";
    table.is_controllable = "the dimension from contr, against the order";
    table.is_observable = "the dimension from unobs, against 0";
    table.is_stabilizable = "the dimension from st_ility, against the order";
    table.is_detectable = "the dimension from dt_ility, against 0";
    table.hinf_synthesis = "ccontrg, at a level 10% above that from gamitg";
endfunction

function decline_if(is_outside, why)
    if is_outside then error("declined: " + why); end
endfunction

function sys = continuous(sys)
    decline_if(sys.dt <> "c", "the function is for continuous time");
endfunction

function sys = one_input(sys)
    decline_if(size(sys, 2) > 1, "the function takes one input");
endfunction

// A transfer matrix with no poles may come back as a plain matrix.
function h = as_transfer(h, sys)
    if typeof(h) <> "rational" then h = syslin(sys.dt, h, ones(h)); end
endfunction

function result = op_ss_poles(sys)
    result = spec(sys.A);
endfunction

function result = op_ss_zeros(sys)
    result = trzeros(sys);
endfunction

function result = op_tf_poles(sys)
    [z, result] = tf2zp(one_input(sys));
endfunction

function result = op_tf_zeros(sys)
    result = trzeros(sys);
endfunction

function result = op_ss_to_tf(sys)
    result = as_transfer(ss2tf(sys), sys);
endfunction

function result = op_tf_to_ss(sys)
    result = tf2ss(sys);
endfunction

function result = op_ss_minreal(sys)
    result = minss(sys);
endfunction

function result = op_tf_minreal(sys)
    result = simp(sys);
endfunction

function result = op_ss_series(first, second)
    result = second * first;
endfunction

function result = op_tf_series(first, second)
    result = second * first;
endfunction

function result = op_ss_parallel(a, b)
    result = a + b;
endfunction

function result = op_tf_parallel(a, b)
    result = a + b;
endfunction

function result = op_ss_scale(sys, gain)
    result = gain * sys;
endfunction

function result = op_tf_scale(sys, gain)
    result = gain * sys;
endfunction

function result = op_ss_feedback(forward, back)
    result = forward /. back;
endfunction

function result = op_tf_feedback(forward, back)
    result = forward /. back;
endfunction

function result = op_ss_inverse(sys)
    result = inv(sys);
endfunction

function result = op_tf_inverse(sys)
    result = inv(sys);
endfunction

function result = op_lft(plant, controller)
    result = lft(plant, controller);
endfunction

function result = op_ss_evaluate(sys, point)
    result = freq(sys.A, sys.B, sys.C, sys.D, point);
endfunction

function result = op_tf_evaluate(sys, point)
    result = horner(sys, point);
endfunction

function result = op_ss_frequency_response(sys, frequencies)
    result = repfreq(one_input(sys), frequencies / (2 * %pi)).';
endfunction

function result = op_tf_frequency_response(sys, frequencies)
    result = repfreq(one_input(sys), frequencies / (2 * %pi)).';
endfunction

// cls2dls and bilin leave the period for their caller to set.
function result = op_ss_c2d(sys, period, method)
    decline_if(method == "matched", "Scilab has no such method");
    if method == "zoh" then
        result = dscr(sys, period);
    elseif method == "tustin" then
        result = syslin(period, cls2dls(sys, period));
    elseif method == "euler" then
        result = syslin(period, bilin(sys, [1, -1, 0, period]));
    else
        result = syslin(period, bilin(sys, [1, -1, period, 0]));
    end
endfunction

function result = op_tf_c2d(sys, period, method)
    decline_if(method <> "zoh", "only dscr takes a transfer matrix");
    sampled = dscr(sys, period);
    result = as_transfer(ss2tf(sampled), sampled);
endfunction

function result = op_ss_c2d_prewarp(sys, period, frequency)
    result = syslin(period, cls2dls(sys, period, frequency / (2 * %pi)));
endfunction

function result = op_ss_d2c(sys, method)
    decline_if(method <> "tustin", "Scilab has no such method");
    result = syslin("c", bilin(sys, [sys.dt, 2, -sys.dt, 2]));
endfunction

function result = op_ss_to_zpk(sys)
    [z, p, k] = ss2zp(sys);
    result = list(z, p, k);
endfunction

function result = op_tf_to_zpk(sys)
    [z, p, k] = tf2zp(sys);
    result = list(z, p, k);
endfunction

function result = op_zpk_to_tf(z, p, k, dt)
    if dt == 0 then
        result = zp2tf(z(:), p(:), k, "c");
    else
        result = zp2tf(z(:), p(:), k, dt);
    end
endfunction

function result = op_modal_form(sys)
    [a, basis] = bdiag(sys.A);
    result = syslin(sys.dt, a, basis \ sys.B, sys.C * basis, sys.D);
endfunction

function result = op_step(sys, period, count)
    if sys.dt == "c" then
        result = csim("step", (0:count - 1) * period, one_input(sys))';
    else
        result = flts(ones(1, count), one_input(sys))';
    end
endfunction

function result = op_impulse(sys, period, count)
    if sys.dt == "c" then
        result = csim("impuls", (0:count - 1) * period, one_input(sys))';
    else
        result = flts(eye(1, count), one_input(sys))';
    end
endfunction

function result = op_initial(sys, period, count, state)
    if sys.dt == "c" then
        result = csim(zeros(1, count), (0:count - 1) * period, one_input(sys), state')';
    else
        result = flts(zeros(size(sys, 2), count), sys, state')';
    end
endfunction

function result = op_simulate(sys, period, inputs, state)
    if sys.dt == "c" then
        result = csim(inputs', (0:size(inputs, 1) - 1) * period, one_input(sys), state')';
    else
        result = flts(inputs', sys, state')';
    end
endfunction

function result = op_damping(sys)
    [frequencies, ratios] = damp(sys);
    result = list(frequencies, ratios);
endfunction

function result = op_h2_norm(sys)
    result = h2norm(continuous(sys));
endfunction

function result = op_linf_norm(sys)
    result = h_norm(sys);
endfunction

function result = op_ss_gain_margin(loop)
    result = 10 ^ (g_margin(loop) / 20);
endfunction

function result = op_tf_gain_margin(loop)
    result = 10 ^ (g_margin(loop) / 20);
endfunction

// With no crossover, p_margin gives an empty matrix.
function result = op_ss_phase_margin(loop)
    result = min([p_margin(loop), %inf]);
endfunction

function result = op_tf_phase_margin(loop)
    result = min([p_margin(loop), %inf]);
endfunction

function result = op_controllable_rank(sys)
    result = contr(sys.A, sys.B);
endfunction

function result = op_observable_rank(sys)
    result = size(sys.A, 1) - unobs(sys.A, sys.C);
endfunction

function result = op_reachability_indices(sys)
    [a, b, basis, result] = canon(sys.A, sys.B);
endfunction

function result = op_is_controllable(sys)
    result = contr(sys.A, sys.B) == size(sys.A, 1);
endfunction

function result = op_is_observable(sys)
    result = unobs(sys.A, sys.C) == 0;
endfunction

function result = op_is_stabilizable(sys)
    result = st_ility(sys) == size(sys.A, 1);
endfunction

function result = op_is_detectable(sys)
    result = dt_ility(sys) == 0;
endfunction

function result = op_lyap(a, q)
    result = lyap(a', -q, "c");
endfunction

function result = op_dlyap(a, q)
    result = lyap(a', -q, "d");
endfunction

function result = op_sylvester(a, b, c)
    result = sylv(a, b, -c, "c");
endfunction

function result = op_process_noise(a, q, period)
    [sampled, result] = dscr(syslin("c", a, eye(a), eye(a)), period, q);
endfunction

function result = op_place(a, b, poles)
    decline_if(contr(a, b) < size(a, 1), "ppol documents a controllable pair");
    result = ppol(a, b, poles);
endfunction

// Scilab's gains are added: u = K x, and A + K C is stable.
function result = op_lqr(sys, q, r)
    result = -lqr(sys, q, r);
endfunction

function result = op_lqe(sys, q, r)
    result = -lqe(sys, sys.B * q * sys.B', r);
endfunction

// riccati takes no cross term, and lqr does.
function x = riccati_solution(a, b, q, r, s, base)
    if or(s <> 0) then
        [k, x] = lqr(syslin(base, a, b, eye(a)), q, r, s');
    else
        x = riccati(a, b / r * b', q, base);
    end
endfunction

function result = op_care(a, b, q, r, s)
    result = riccati_solution(a, b, q, r, s, "c");
endfunction

function result = op_dare(a, b, q, r, s)
    result = riccati_solution(a, b, q, r, s, "d");
endfunction

function result = op_gramians(sys)
    result = list(ctr_gram(sys), obs_gram(sys));
endfunction

// hankelsv gives the squares, and rounding can leave one below zero.
function result = op_hankel_singular_values(sys)
    result = sqrt(max(hankelsv(continuous(sys)), 0));
endfunction

function result = op_balanced_truncation(sys, order)
    balanced = minreal(sys);
    kept = eye(size(balanced.A, 1), order);
    result = projsl(balanced, kept, kept');
endfunction

// In discrete time lqg gives a predictor, which is the best only among strictly proper controllers.
function result = op_h2_synthesis(plant, measurements, controls)
    result = lqg(continuous(plant), [measurements, controls]);
endfunction

// ccontrg needs a level above the least one, which may be zero.
function result = op_hinf_synthesis(plant, measurements, controls)
    level = 1.1 * gamitg(continuous(plant), [measurements, controls], 0.01) + 1e-6;
    result = list(ccontrg(plant, [measurements, controls], level), level);
endfunction

function result = op_tf_filter(sys, inputs)
    b = coeff(sys.num, degree(sys.den):-1:0);
    result = filter(b, coeff(sys.den)($:-1:1), inputs);
endfunction

function result = op_butterworth(order, cutoff, rate, band)
    hz = iir(order, part(band, 1) + "p", "butt", [cutoff / rate, 0], [0, 0]);
    result = syslin(1 / rate, hz);
endfunction
