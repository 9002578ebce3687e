function numbers = real_array(given, name)
%REAL_ARRAY Convert any real array to full doubles.
if ~(isnumeric(given) || islogical(given)) || ~isreal(given)
    error('tfm:argument', '%s must be an array of real numbers', name);
end
numbers = full(double(given));
end
