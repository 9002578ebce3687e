function frame = load_one(data, options, quantity, weights)
%LOAD_ONE Load where a stack makes no sense.
[frames, stacked] = tfm.internal.load_frames(data, options, quantity, weights);
if stacked
    error('tfm:argument', 'give one frame here, not a stack of %d', numel(frames));
elseif ischar(frames{1})
    error('tfm:data', '%s', frames{1});
end
frame = frames{1};
end
