## GNU Octave's control package, called as its users call it. Operation x is the function op_x.
1;

function list = conventions ()
  list = {
    convention("linf_norm", "The default relative tolerance is 0.01.", ...
               "@lti/norm.m: the default of the argument tol", 0.01, {})
    convention("hinf_synthesis", "Its gamma is a computed norm, good to 0.01.", ...
               "hinfsyn.m, and @lti/norm.m: the default of the argument tol", 0.01, {})
    convention("tf_minreal", "A pole and a zero cancel within 1000 sqrt(eps) of their size.", ...
               "@tf/__minreal__.m: the default of the argument tol of minreal", 1e-4, {})
    convention("tf_is_stable", "It tests computed poles, so one on the boundary can pass.", ...
               "help isstable: the test and its default tol of 0", 0, {"boundary-called-stable"})
    convention("tf_dcgain", "A pole that cancels at the origin gives NaN.", ...
               "@lti/dcgain.m, which evaluates the response there", 0, {"cancelled-pole"})
    convention("place", "Uncontrollable modes stay where they are, with no error.", ...
               "help place: the field nup of the result info counts them", 0, {"no-gain-exists"})
    convention("balanced_truncation", "It warns, and drops all the equal values at the cut.", ...
               "btamodred: its warning about repeated values", 0, {"equal-values-dropped"})
    setfield(convention("hankel_singular_values", "Modes near the boundary are left out.", ...
                        "hsvd.m: the default of the option offset", 0, {}), "margins", [1e-8, 1e-8])
  };
  for test = {"stabilizable", "detectable"}
    list{end + 1} = convention (["is_", test{1}], "A computed mode on the boundary can pass.", ...
                                ["help is", test{1}, ": the default tol of 0"], 0, ...
                                {"boundary-called-stable"});
  endfor
  for form = {"ss_", "tf_"}
    entry = convention ([form{1}, "c2d"], ...
                        "With a pole or a zero at the origin, it matches the gain elsewhere.", ...
                        "@tf/__c2d__.m: the method matched", 0, {"value"});
    entry.when = "matched-at-rest";
    entry.limit = sqrt (eps);
    list{end + 1} = entry;
    list(end + (1:3)) = {
      convention([form{1}, "gain_margin"], "It takes the least factor above 1, if there is one.", ...
                 "margin.m: gm_filter", 0, {"other-crossing"})
      convention([form{1}, "phase_margin"], "It takes the least angle from 0 to 360 degrees.", ...
                 "margin.m: pm_filter", 0, {"other-crossing"})
      convention([form{1}, "stability_margin"], "It is the inverse of a norm, good to 0.01.", ...
                 "sensitivity.m, and @lti/norm.m: the default of the argument tol", 0.01, {})
    };
  endfor
endfunction

function entry = convention (operation, note, source, tolerance, excuses)
  entry = struct ("operation", operation, "note", note, "source", source,
                  "tolerance", tolerance, "excuses", {excuses});
endfunction

function table = recipes ()
  table.lqe = "lqe, given the rounded product B Q B' as the noise on the states";
  table.ss_stability_margin = table.tf_stability_margin = "1 / sensitivity (loop)";
endfunction

function decline_if (is_outside, why)
  if (is_outside)
    error ("lti:declined", why);
  endif
endfunction

function result = chain (first, second, third)
  if (nargin == 2)
    result = series (first, second);
  else
    result = series (series (first, second), third);
  endif
endfunction

function value = on_boundary (sys, point)
  if (get (sys, "tsam") <= 0)
    decline_if (real (point) != 0, "freqresp takes a frequency, not any point");
    value = freqresp (sys, imag (point));
  else
    decline_if (abs (point) != 1, "freqresp takes a frequency, not any point");
    value = freqresp (sys, arg (point) / get (sys, "tsam"));
  endif
endfunction

function result = sampled (sys, period, method)
  decline_if (any (strcmp (method, {"euler", "backward"})), "c2d has no such method");
  result = c2d (sys, period, method);
endfunction

## margin counts from 0 to 360 degrees, and gives no frequency if there is no crossover.
function result = signed_phase_margin (loop)
  [~, degrees, ~, crossover] = margin (loop);
  result = merge (isnan (crossover), Inf, degrees - 360 * (degrees > 180));
endfunction

function result = op_ss_poles (sys)
  result = pole (sys);
endfunction

function result = op_ss_zeros (sys)
  result = zero (sys);
endfunction

function result = op_ss_is_stable (sys)
  result = isstable (sys);
endfunction

function result = op_ss_to_tf (sys)
  result = tf (sys);
endfunction

function result = op_ss_minreal (sys)
  result = minreal (sys);
endfunction

function result = op_ss_series (first, varargin)
  result = chain (first, varargin{:});
endfunction

function result = op_ss_parallel (a, b)
  result = a + b;
endfunction

function result = op_ss_scale (sys, gain)
  result = gain * sys;
endfunction

function result = op_ss_feedback (forward, back)
  result = feedback (forward, back);
endfunction

function result = op_ss_inverse (sys)
  result = inv (sys);
endfunction

function result = op_ss_evaluate (sys, point)
  result = on_boundary (sys, point);
endfunction

function result = op_ss_dcgain (sys)
  result = dcgain (sys);
endfunction

function result = op_ss_c2d (sys, period, method)
  result = sampled (sys, period, method);
endfunction

function result = op_tf_poles (sys)
  result = pole (sys);
endfunction

function result = op_tf_zeros (sys)
  result = zero (sys);
endfunction

function result = op_tf_is_stable (sys)
  result = isstable (sys);
endfunction

function result = op_tf_to_ss (sys)
  result = ss (sys);
endfunction

function result = op_tf_minreal (sys)
  result = minreal (sys);
endfunction

function result = op_tf_series (first, varargin)
  result = chain (first, varargin{:});
endfunction

function result = op_tf_parallel (a, b)
  result = a + b;
endfunction

function result = op_tf_scale (sys, gain)
  result = gain * sys;
endfunction

function result = op_tf_feedback (forward, back)
  result = feedback (forward, back);
endfunction

function result = op_tf_inverse (sys)
  result = inv (sys);
endfunction

function result = op_tf_evaluate (sys, point)
  result = on_boundary (sys, point);
endfunction

function result = op_tf_dcgain (sys)
  result = dcgain (sys);
endfunction

function result = op_tf_c2d (sys, period, method)
  result = sampled (sys, period, method);
endfunction

function result = op_step (sys, period, count)
  result = step (sys, (0:count - 1) * period);
endfunction

function result = op_impulse (sys, period, count)
  result = impulse (sys, (0:count - 1) * period);
endfunction

function result = op_initial (sys, period, count, state)
  result = initial (sys, state, (0:count - 1) * period);
endfunction

function result = op_simulate (sys, period, inputs, state)
  result = lsim (sys, inputs, (0:rows (inputs) - 1) * period, state);
endfunction

function result = op_partial_fractions (sys)
  [num, den] = tfdata (sys, "vector");
  [residues, poles, direct] = residue (num, den);
  result = {residues, poles, direct};
endfunction

function result = op_lft (plant, controller)
  result = lft (plant, controller);
endfunction

function result = op_ss_c2d_foh (sys, period)
  result = c2d (sys, period, "foh");
endfunction

function result = op_tf_c2d_foh (sys, period)
  result = c2d (sys, period, "foh");
endfunction

function result = op_ss_c2d_prewarp (sys, period, frequency)
  result = c2d (sys, period, "prewarp", frequency);
endfunction

function result = op_tf_c2d_prewarp (sys, period, frequency)
  result = c2d (sys, period, "prewarp", frequency);
endfunction

function result = op_h2_norm (sys)
  result = norm (sys, 2);
endfunction

function result = op_linf_norm (sys)
  result = norm (sys, inf);
endfunction

function result = op_controllable_rank (sys)
  [~, result] = isctrb (sys);
endfunction

function result = op_observable_rank (sys)
  [~, result] = isobsv (sys);
endfunction

function result = op_lyap (a, q)
  result = lyap (a, q);
endfunction

function result = op_dlyap (a, q)
  result = dlyap (a, q);
endfunction

function result = op_place (a, b, poles)
  [result, info] = place (a, b, poles);
  if (info.nup > 0)
    error ("place: info.nup reports modes that it takes for uncontrollable");
  endif
endfunction

function result = op_lqr (sys, q, r)
  result = lqr (sys, q, r);
endfunction

function result = op_care (a, b, q, r, s)
  if (any (s(:)))
    result = care (a, b, q, r, s);
  else
    result = care (a, b, q, r);
  endif
endfunction

function result = op_dare (a, b, q, r, s)
  if (any (s(:)))
    result = dare (a, b, q, r, s);
  else
    result = dare (a, b, q, r);
  endif
endfunction

## Given a model, lqe adds the noise to each state. Its discrete gain is the predictor's.
function result = op_lqe (sys, q, r)
  result = lqe (sys, sys.b * q * sys.b.', r);
endfunction

function result = op_sylvester (a, b, c)
  result = lyap (a, b, c);
endfunction

function result = op_gramians (sys)
  result = {gram(sys, "c"), gram(sys, "o")};
endfunction

function result = op_hankel_singular_values (sys)
  result = hsvd (sys);
endfunction

function result = op_balanced_truncation (sys, order)
  result = btamodred (sys, order);
endfunction

function result = op_ss_gain_margin (loop)
  result = margin (loop);
endfunction

function result = op_tf_gain_margin (loop)
  result = margin (loop);
endfunction

function result = op_ss_phase_margin (loop)
  result = signed_phase_margin (loop);
endfunction

function result = op_tf_phase_margin (loop)
  result = signed_phase_margin (loop);
endfunction

function result = op_ss_stability_margin (loop)
  result = 1 / sensitivity (loop);
endfunction

function result = op_tf_stability_margin (loop)
  result = 1 / sensitivity (loop);
endfunction

function result = op_ss_frequency_response (sys, frequencies)
  result = permute (freqresp (sys, frequencies), [3, 1, 2]);
endfunction

function result = op_tf_frequency_response (sys, frequencies)
  result = permute (freqresp (sys, frequencies), [3, 1, 2]);
endfunction

function result = op_damping (sys)
  [frequencies, ratios] = damp (sys);
  result = {frequencies, ratios};
endfunction

function result = op_is_controllable (sys)
  result = isctrb (sys);
endfunction

function result = op_is_observable (sys)
  result = isobsv (sys);
endfunction

function result = op_is_stabilizable (sys)
  result = isstabilizable (sys);
endfunction

function result = op_is_detectable (sys)
  result = isdetectable (sys);
endfunction

function result = op_ss_d2c (sys, method)
  result = d2c (sys, method);
endfunction

function result = op_tf_d2c (sys, method)
  result = d2c (sys, method);
endfunction

function result = op_ss_to_zpk (sys)
  [z, p, k] = zpkdata (sys, "vector");
  result = {z, p, k};
endfunction

function result = op_tf_to_zpk (sys)
  [z, p, k] = zpkdata (sys, "vector");
  result = {z, p, k};
endfunction

function result = op_zpk_to_tf (z, p, k, dt)
  result = zpk (z, p, k, dt);
endfunction

function result = op_h2_synthesis (plant, measurements, controls)
  result = h2syn (plant, measurements, controls);
endfunction

function result = op_hinf_synthesis (plant, measurements, controls)
  [controller, ~, level] = hinfsyn (plant, measurements, controls);
  result = {controller, level};
endfunction

function result = op_pade (delay, order)
  [num, den] = padecoef (delay, order);
  result = tf (num, den);
endfunction

function result = op_tf_filter (sys, inputs)
  [b, a] = filtdata (sys, "vector");
  result = filter (b, a, inputs);
endfunction

## An operation that loads the signal package is offered only where that is installed.
function result = op_sos_filter (sections, inputs)
  pkg load signal
  decline_if (any (sections(:, 4) != 1 | sections(:, 1) == 0), "sosfilt wants a0 = 1 and b0 != 0");
  result = sosfilt (sections, inputs);
endfunction

function result = op_butterworth (order, cutoff, rate, band)
  pkg load signal
  [b, a] = butter (order, 2 * cutoff / rate, band(1:end - 4));
  result = tf (b, a, 1 / rate);
endfunction

function result = op_zpk_to_sos (z, p, k)
  pkg load signal
  result = zp2sos (z, p, k);
endfunction

function result = op_sos_to_tf (sections)
  pkg load signal
  [b, a] = sos2tf (sections);
  result = filt (b, a, 1);
endfunction

function result = op_group_delay (sys, frequencies)
  pkg load signal
  decline_if (numel (frequencies) < 2, "grpdelay takes one number for a count");
  [b, a] = filtdata (sys, "vector");
  result = grpdelay (b, a, frequencies / (2 * pi), 1 / get (sys, "tsam"));
endfunction
