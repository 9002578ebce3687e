classdef Model < tfm.internal.Handle
    %MODEL A gel that turns traction into displacement.
    %   M = tfm.Model(X, Y, U, V, Name, Value, ...) takes its extent and resolution from one frame.
    %   M = tfm.Model(Name, Value, ...) is for finite elements whose mesh the options fix.
    %
    %   F = M.nodes('traction') gives the points that carry the traction, and M.nodes('displacement') those of a
    %   finite-element displacement, in the order of an operator's vectors.
    %
    %   See also tfm.Operator, tfm.Solver.
    methods
        function self = Model(varargin)
            [data, options] = tfm.internal.parse(varargin, {});
            view = tfm.internal.load_optional(data, options, []);
            self.Options = options;
            self.Number = tfm.internal.libtfm('model_create', tfm.internal.settle(options, view), view);
        end

        function field = nodes(self, name)
            if nargin < 2
                name = 'traction';
            end
            frame = tfm.internal.libtfm('model_nodes', self.Number, char(name));
            frame.shape = [size(frame.points, 2), 1];
            field = tfm.internal.unpack(frame);
        end
    end
end
