function text = version()
%VERSION Give the version of libtfm, as 'major.minor.patch'.
text = tfm.internal.libtfm('version');
end
