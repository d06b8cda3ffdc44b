## Serves the operations of adapters/octave.m, answering one JSON line for each that it reads.
1;

function value = numbers (item)
  value = str2double (item);
  if (isempty (item))
    value = [];
  endif
endfunction

## jsondecode may miss the last digit of a number, so numbers reach it as text.
function request = parse (line)
  request = jsondecode (regexprep (line, '(?<=[\[ ])(-?\d[\d.e+-]*)', '"$1"'));
endfunction

function value = decode (item)
  if (ischar (item))
    value = merge (isnan (str2double (item)), item, str2double (item));
  elseif (isfield (item, "ss"))
    parts = cellfun (@decode, item.ss, "UniformOutput", false);
    value = ss (parts{1:4 + (parts{5} > 0)});
  elseif (isfield (item, "tf"))
    parts = {decode_table(item.tf{1}), decode_table(item.tf{2}), decode(item.tf{3})};
    value = tf (parts{1:2 + (parts{3} > 0)});
  else
    value = numbers (item.real)(:).';
    if (isfield (item, "imag"))
      value = complex (value, numbers (item.imag)(:).');
    endif
    if (numel (item.shape) == 2)
      value = reshape (value, numbers (item.shape)([2, 1])(:).').';
    endif
  endif
endfunction

function table = decode_table (item)
  if (iscell (item))
    item = [item{:}].';
  endif
  table = arrayfun (@decode, item, "UniformOutput", false);
endfunction

function text = listed (items)
  text = ["[", strjoin(items(:).', ","), "]"];
endfunction

function text = encode_numbers (values)
  text = ["[", sprintf("%.17g,", values)(1:end - 1), "]"];
  text = regexprep (text, '(-?Inf|NaN)', '"$1"');
  text = strrep (strrep (text, "NA", '"NaN"'), "[,]", "[]");
  text = regexprep (text, '(?<=[\[,])-0(?=[\],])', "0");
endfunction

function text = encode (value)
  if (isa (value, "lti"))
    ## A static gain has the sampling time -2, which fits any time base.
    period = get (value, "tsam");
    period = merge (period == -2, "null", sprintf ("%.17g", period));
    if (isa (value, "ss"))
      [parts{1:4}] = ssdata (value);
    else
      [num, den] = tfdata (value);
      parts = {num2cell(num, 2), num2cell(den, 2)};
    endif
    text = listed ([cellfun(@encode, parts, "UniformOutput", false), {period}]);
  elseif (iscell (value))
    text = listed (cellfun (@encode, value, "UniformOutput", false));
  else
    flat = double (permute (value, ndims (value):-1:1)(:));
    text = ['{"shape":', encode_numbers(size (value)), ',"real":', encode_numbers(real (flat))];
    if (iscomplex (flat))
      text = [text, ',"imag":', encode_numbers(imag (flat))];
    endif
    text = [text, "}"];
  endif
endfunction

function text = describe (adapter)
  pkg load control
  source (adapter);
  names = regexp (fileread (adapter), '= op_(\w+) \(\w', "tokens");
  about.protocol = 1;
  about.operations = unique ([names{:}]);
  signal = pkg ("list", "signal");
  if (isempty (signal))
    names = regexp (fileread (adapter), '= op_(\w+) [^\n]*\s*pkg load signal', "tokens");
    about.operations = setdiff (about.operations, [names{:}]);
  endif
  about.ternary = {"ss_series", "tf_series"};
  about.versions = struct ("octave", version (), "control", pkg ("list", "control"){1}.version);
  if (! isempty (signal))
    about.versions.signal = signal{1}.version;
  endif
  about.conventions = conventions ();
  about.recipes = recipes ();
  about.explains = true;
  text = jsonencode (about)(2:end - 1);
endfunction

## Octave remembers only the warnings that are switched on.
function text = explain (name, given, usual_warnings)
  warning (usual_warnings);
  lastwarn ("");
  try
    [~] = feval (name, given{:});
  end_try_catch
  warning ("off", "all");
  text = ['"warning":', jsonencode(lastwarn ())];
endfunction

function text = answer (request, adapter, usual_warnings)
  try
    if (strcmp (request.operation, "describe"))
      text = describe (adapter);
      return;
    endif
    given = request.arguments;
    if (! iscell (given))
      given = num2cell (given);
    endif
    given = cellfun (@decode, given, "UniformOutput", false);
    if (isfield (request, "explain"))
      text = explain (["op_", request.operation], given, usual_warnings);
    else
      text = ['"result":', encode(feval (["op_", request.operation], given{:}))];
    endif
  catch problem
    if (strcmp (problem.identifier, "lti:declined"))
      reply.declined = problem.message;
    else
      site = sprintf ("%s:%d", problem.stack(1).name, problem.stack(1).line);
      reply = struct ("error", "error", "message", problem.message, "site", site);
    endif
    text = jsonencode (reply)(2:end - 1);
  end_try_catch
endfunction

usual_warnings = warning ();
warning ("off", "all");
crash_dumps_octave_core (false);
adapter = fullfile (fileparts (mfilename ("fullpath")), "adapters", "octave.m");
while (true)
  try
    ## fgetl would wait for the first character of the next line.
    line = input ("", "s");
  catch
    break;
  end_try_catch
  request = parse (line);
  printf ('\n{"id":%s,%s}\n', request.id, answer (request, adapter, usual_warnings));
  fflush (stdout);
endwhile
