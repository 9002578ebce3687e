function announce(results)
%ANNOUNCE Issue each warning of one or more results once.
for message = reshape(unique(vertcat(results.warnings)), 1, [])
    warning('tfm:result', '%s', message{1});
end
end
