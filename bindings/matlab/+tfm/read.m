function field = read(file, varargin)
%READ Read a field from a file of any known format.
%   F = tfm.read(FILE, 'pixel-size', 0.2) takes the options of the group "input". A full grid is laid out as by
%   meshgrid, with x and y rising. F.info.notes says what was assumed about units and axes.
%
%   See also tfm.movie, tfm.write, tfm.options.
[data, options] = tfm.internal.parse([{file}, varargin], {});
[pairs, calibration] = tfm.internal.reader(options);
field = tfm.internal.unpack(tfm.internal.arrange(tfm.internal.libtfm('read_field', pairs, data{1}), {}));
field.info.calibration = calibration;
end
