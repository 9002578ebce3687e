function [pairs, calibration] = reader(options)
%READER The options that say how to read, for the gateway; and those that change numbers, each as 'name=value'.
pairs = {};
calibration = {};
for k = 1:size(options, 1)
    row = tfm.internal.describe(options{k, 1});
    if strcmp(row.group, 'input')
        text = tfm.internal.option_text(options{k, :});
        pairs = [pairs, {row.name, text}]; %#ok<AGROW>
        if ~strcmp(row.name, 'quantity')
            calibration{end + 1} = [row.name, '=', text]; %#ok<AGROW>
        end
    end
end
end
