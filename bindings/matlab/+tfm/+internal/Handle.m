classdef Handle < handle
    %HANDLE An object that lives in the library, known here by its number in the gateway's table.
    properties (Hidden, Transient, SetAccess = protected)
        Number = [];
        Options = cell(0, 2);
    end

    methods
        function delete(self)
            tfm.internal.libtfm('destroy', self.Number);
        end
    end

    methods (Access = protected)
        function out = call(self, command, varargin)
            out = tfm.internal.libtfm(command, self.Number, varargin{:});
        end
    end
end
