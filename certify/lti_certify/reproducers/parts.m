## Definitions that Octave reproducers borrow as text. parts.py has them in Python.
1;

function x = ravel (x)
  x = double (permute (x, ndims (x):-1:1)(:));
endfunction

function x = part (x, k)
  if (isa (x, "ss"))
    [a, b, c, d] = ssdata (x);
    x = {a, b, c, d};
  elseif (isa (x, "tf"))
    [num, den] = tfdata (x);
    x = {num2cell(num, 2), num2cell(den, 2)};
  endif
  x = x{k};
endfunction

function sys = rebuilt (sys, dt)
  period = num2cell (dt(dt > 0));
  if (isa (sys, "ss"))
    [a, b, c, d] = ssdata (sys);
    sys = ss (a, b, c, d, period{:});
  else
    [num, den] = tfdata (sys);
    sys = tf (num, den, period{:});
  endif
endfunction

function value = ss_value (sys, s)
  [a, b, c, d] = ssdata (sys);
  value = c * ((s * eye (rows (a)) - a) \ b) + d;
endfunction

function value = tf_value (sys, s)
  [num, den] = tfdata (sys);
  value = cellfun (@(n, d) polyval (n, s) / polyval (d, s), num, den);
endfunction

function value = scalar_value (sys, s)
  [num, den] = tfdata (sys, "vector");
  value = polyval (num, s) / polyval (den, s);
endfunction

function value = sos_value (sos, z)
  value = prod ((sos(:, 1:3) * [z^2; z; 1]) ./ (sos(:, 4:6) * [z^2; z; 1]));
endfunction

function yes = is_cascade (sos)
  yes = columns (sos) == 6 && rows (sos) > 0 && all (sos(:, 4));
endfunction

function total = sum_of_fractions (residues, poles, direct, s)
  total = polyval ([0, direct(:).'], s);
  power = 0;
  for k = 1:numel (poles)
    power = 1 + power * (k > 1 && poles(k) == poles(k - 1));
    total += residues(k) / (s - poles(k)) ^ power;
  endfor
endfunction

function value = product_of_factors (z, p, k, s)
  value = k * prod (s - z) / prod (s - p);
endfunction

function n = modes_near (frequencies, ratios, frequency, ratio, reach)
  decays = merge (frequencies == 0, 0, frequencies .* ratios);
  n = sum (abs (frequencies - frequency) <= reach & abs (decays - frequency * ratio) <= reach);
endfunction

function gap = companion_gap (system)
  n = rows (system{1});
  gap = Inf;
  for order = [1:n; n:-1:1]'
    rest = abs (system{1}(order, order) - diag (ones (n - 1, 1), -1));
    drive = abs (system{2}(order)(:) - eye (n, 1));
    gap = min ([gap, max([rest(2:n, :)(:); drive]), max([rest(:, 1:n-1)(:); drive])]);
  endfor
endfunction

function n = degree (coefficients)
  n = numel (coefficients) - min ([find(coefficients), numel(coefficients) + 1]);
endfunction

function x = coefficient (poly, power)
  x = [flip(poly(:).'), zeros(1, power + 1)](power + 1);
endfunction

function x = finite_ones (x)
  x = x(! isinf (x));
endfunction

function n = dimensions (x)
  n = max (1, sum (size (x) > 1));
endfunction

function yes = is_numeric (x)
  yes = isnumeric (x);
endfunction

function yes = all_finite (x)
  yes = all (isfinite (x(:)));
endfunction

function yes = all_real (x)
  yes = ! any (imag (x(:)));
endfunction

function yes = has_shape (x, shape)
  yes = isequal (size (x), size (zeros (shape)));
endfunction

function yes = is_truth (x)
  yes = isequal (x, 0) || isequal (x, 1);
endfunction

function yes = are_whole (x, most)
  yes = numel (x) <= most && all (x(:) == round (x(:)));
endfunction

function yes = is_tuple (x, count)
  yes = isa (x, merge (count == 5, "ss", "tf"));
endfunction

function yes = has_parts (x, count)
  yes = numel (x) == count;
endfunction

function dt = period_of (sys)
  dt = get (sys, "tsam");
endfunction

function yes = no_zero_entry (table)
  yes = all (cellfun (@any, [table{:}]));
endfunction

function n = row_lengths (table)
  n = cellfun (@numel, table);
endfunction

function x = nonzero_sorted (x)
  x = sort (nonzeros (x));
endfunction

function gap = farthest (found, places)
  gap = max (min (abs (found(:) - places), [], 2));
endfunction

function x = ratio_at (point, found, places)
  x = prod ((point - found(:)) ./ (point - places(:)));
endfunction

function x = stretch (x, first, count)
  x = x(first + 1:first + count);
endfunction

function x = element (x, index)
  x = x(index + 1);
endfunction

function x = entry (x, i, j)
  x = x(i + 1, j + 1);
endfunction

function yes = is_beyond (x, bound)
  yes = ! (abs (x) < bound);
endfunction

function yes = is_stable (a, dt)
  if (dt == 0)
    yes = all (real (eig (a)) < -1e-14 * max (abs (a(:))));
  else
    yes = all (abs (eig (a)) < 1 - 1e-14);
  endif
endfunction

function loop = loop_of (plant, controller)
  loop = lft (plant, controller, columns (controller), rows (controller));
endfunction

function yes = is_well_posed (plant, controller)
  [~, ~, ~, through] = ssdata (plant);
  [~, ~, ~, d] = ssdata (controller);
  yes = abs (det (eye (rows (d)) - d * through(end-columns(d)+1:end, end-rows(d)+1:end))) > 1e-14;
endfunction

function value = h2_norm_of (sys)
  value = norm (sys, 2);
endfunction

function excess = gain_above (value, level)
  excess = max (norm (value) - level, 0);
endfunction
