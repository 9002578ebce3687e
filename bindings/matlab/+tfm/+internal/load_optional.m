function frame = load_optional(data, options, weights)
%LOAD_OPTIONAL Load one displacement, or give [] if there is none.
frame = [];
if ~isempty(data)
    frame = tfm.internal.load_one(data, options, 'displacement', weights);
end
end
