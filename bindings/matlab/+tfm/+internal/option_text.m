function text = option_text(name, value)
%OPTION_TEXT The value of an option as the library reads it.
if ischar(value)
    text = value;
elseif (isnumeric(value) || islogical(value)) && isreal(value) && isvector(value)
    text = regexprep(lower(sprintf('%.17g,', full(value))), ',$', '');
else
    error('tfm:option', 'option ''%s'' cannot take a %s of size %s', name, class(value), mat2str(size(value)));
end
end
