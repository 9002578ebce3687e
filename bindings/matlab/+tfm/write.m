function write(field, file)
%WRITE Write a field as CSV, or as a NumPy array if the name ends in ".npy".
%   tfm.write(R.traction, 'traction.csv')
%
%   See also tfm.read.
tfm.internal.libtfm('write_field', tfm.internal.load_one({field}, cell(0, 2), '', []), char(file));
end
