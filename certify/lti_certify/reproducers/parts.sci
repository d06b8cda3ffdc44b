// Definitions that Scilab reproducers borrow as text. parts.py has them in Python.

function x = ravel(x)
    if type(x) == 4 then x = bool2s(x); end
    x = permute(x, ndims(x):-1:1)(:);
endfunction

function x = part_of(x, k)
    select typeof(x)
    case "state-space" then x = x(k + 1);
    case "rational" then x = coefficient_rows(x(k + 1));
    else x = x(k);
    end
endfunction

function rows = coefficient_rows(table)
    rows = list();
    for i = 1:size(table, 1)
        row = list();
        for j = 1:size(table, 2), row(j) = coeff(table(i, j))($:-1:1); end
        rows(i) = row;
    end
endfunction

function p = polynomial(coefficients)
    p = poly([coefficients($:-1:1)(:).', 0], "s", "coeff");
endfunction

function sys = rebuilt(sys, dt)
    if dt == 0 then dt = "c"; end
    if typeof(sys) == "rational" then
        sys = syslin(dt, sys.num, sys.den);
    else
        sys = syslin(dt, sys.A, sys.B, sys.C, coeff(sys.D, 0));
    end
endfunction

function value = ss_value(sys, s)
    value = horner(sys.D, s);
    if sys.A <> [] then value = value + sys.C * inv(s * eye() - sys.A) * sys.B; end
endfunction

function value = dynamic_value(sys, s)
    value = sys.C * inv(s * eye() - sys.A) * sys.B + horner(sys.D, s);
endfunction

function value = tf_value(sys, s)
    value = horner(sys, s);
endfunction

function value = sos_value(sos, z)
    value = prod((sos(:, 1:3) * [z^2; z; 1]) ./ (sos(:, 4:6) * [z^2; z; 1]));
endfunction

function yes = is_cascade(sos)
    yes = size(sos, 2) == 6 && and(sos(:, 4) <> 0);
endfunction

function total = sum_of_fractions(residues, poles, direct, s)
    total = horner(polynomial(direct), s);
    for k = 1:length(poles)
        if k > 1 && poles(k) == poles(k - 1) then repeats = repeats + 1; else repeats = 1; end
        total = total + residues(k) / (s - poles(k)) ^ repeats;
    end
endfunction

function value = product_of_factors(z, p, k, s)
    value = k * prod(s - z) / prod(s - p);
endfunction

function n = rows_of(x)
    n = size(x, 1);
endfunction

function n = degree_of(coefficients)
    n = length(coefficients) - min([find(coefficients), length(coefficients) + 1]);
endfunction

function x = coefficient(coefficients, k)
    x = coeff(polynomial(coefficients), k);
endfunction

function coefficients = characteristic(x)
    coefficients = coeff(poly(x, "s"))($:-1:1);
endfunction

function x = finite_ones(x)
    x = x(~isinf(x));
endfunction

function n = dimensions(x)
    n = max(1, sum(size(x) > 1));
endfunction

function yes = is_numeric(x)
    yes = type(x) == 1 || (type(x) == 2 && max(degree(x)) < 1);
endfunction

function yes = all_finite(x)
    yes = and(abs(x) < %inf);
endfunction

function yes = all_real(x)
    yes = ~or(imag(x) <> 0);
endfunction

function yes = has_shape(x, shape)
    yes = isequal([size(x), 1](1:3), [shape, 1, 1](1:3)) | (length(x) == prod(shape) & length(x) <= 1);
endfunction

function yes = is_truth(x)
    yes = isequal(ravel(x), 0) | isequal(ravel(x), 1);
endfunction

function yes = are_whole(x, most)
    yes = length(x) <= most & and(x == round(x));
endfunction

function yes = is_tuple(x, count)
    yes = typeof(x) == ["rational", "state-space"](1 + (count == 5)) || (type(x) == 15 && length(x) == count);
endfunction

function yes = has_parts(x, count)
    yes = length(x) == count;
endfunction

function dt = period_of(sys)
    dt = sys.dt;
    if type(dt) == 10 | dt == [] then dt = bool2s(isequal(dt, "d")); end
endfunction

function yes = no_zero_entry(table)
    yes = %t;
    for row = table
        for coefficients = row, yes = yes & or(coefficients <> 0); end
    end
endfunction

function n = row_lengths(table)
    n = [];
    for row = table, n($ + 1) = length(row); end
endfunction

function x = nonzero_sorted(x)
    x = gsort(x(x <> 0), "g", "i");
endfunction

function gap = farthest(found, places)
    gap = max(min(abs(found(:) * ones(places) - ones(found(:)) * places), "c"));
endfunction

function x = ratio_at(point, found, places)
    x = prod((point - found(:)) ./ (point - places(:)));
endfunction

function x = stretch(x, first, count)
    x = x(first + 1:first + count);
endfunction

function x = element(x, index)
    x = x(index + 1);
endfunction

function x = entry(x, i, j)
    x = x(i + 1, j + 1);
endfunction

function yes = is_beyond(x, bound)
    yes = ~(abs(x) < bound);
endfunction

function yes = is_stable(a, dt)
    if dt == 0 then
        yes = and(real(spec(a)) < -1e-14 * max(abs(a)));
    else
        yes = and(abs(spec(a)) < 1 - 1e-14);
    end
endfunction

function loop = loop_of(plant, controller)
    loop = lft(plant, controller);
endfunction

function yes = is_well_posed(plant, controller)
    [m, p] = size(controller.D);
    yes = abs(det(eye(m, m) - controller.D * plant.D($ - p + 1:$, $ - m + 1:$))) > 1e-14;
endfunction

function value = h2_norm_of(sys)
    value = sqrt(abs(trace(sys.C * ctr_gram(sys) * sys.C' + sys.D * sys.D')));
endfunction

function excess = gain_above(value, level)
    excess = max(norm(value) - level, 0);
endfunction

function n = modes_near(frequencies, ratios, frequency, ratio, reach)
    decays = frequencies .* ratios;
    decays(frequencies == 0) = 0;
    n = sum(abs(frequencies - frequency) <= reach & abs(decays - frequency * ratio) <= reach);
endfunction

function gap = companion_gap(sys)
    n = size(sys.A, 1);
    gap = %inf;
    for states = [1:n; n:-1:1]'
        rest = abs(sys.A(states, states) - [zeros(1, n); eye(n - 1, n)]);
        drive = abs(sys.B(states)(:) - eye(n, 1));
        gap = min([gap, max([rest(2:n, :)(:); drive]), max([rest(:, 1:n - 1)(:); drive])]);
    end
endfunction
