classdef Operator < tfm.internal.Handle
    %OPERATOR The map F from a traction vector to a data vector.
    %   A = tfm.Operator(MODEL, X, Y, U, V, Name, Value, ...) observes a model at the points of one frame.
    %   A = tfm.Operator(MODEL) gives the finite-element displacement at the model's nodes.
    %
    %   Vectors are columns with the components of each point together: [u1; v1; u2; v2; ...].
    %     A.Data                  the frame's own displacement, as a data vector
    %     A.Shape                 the lengths of a data vector and of a traction vector
    %     A.forward(T)            F(T), which also linearizes at T
    %     A.derivative(T)         F' T
    %     A.adjoint(D)            the adjoint of F' in the operator's inner products
    %     A.inner(SPACE, P, Q)    the inner product of the space 'traction' or 'data'
    %     A.apply(V, MODE)        F' V for 'notransp' and its plain transpose for 'transp', as lsqr expects
    %
    %   See also tfm.Model, tfm.Solver.
    properties (SetAccess = private)
        Shape
        Data
    end
    properties (Hidden, SetAccess = private)
        Samples
    end

    methods
        function self = Operator(model, varargin)
            if ~isa(model, 'tfm.Model')
                error('tfm:argument', 'the first argument must be a tfm.Model, not a %s', class(model));
            end
            [data, options, extra] = tfm.internal.parse(varargin, {'weights'}, model.Options);
            samples = tfm.internal.load_optional(data, options, extra.weights);
            pairs = tfm.internal.settle(options, samples);
            self.Number = tfm.internal.libtfm('operator_create', pairs, model.Number, samples);
            self.Options = options;
            self.Samples = samples;
            self.Shape = [self.call('operator_length', 'data'), self.call('operator_length', 'traction')];
            if ~isempty(samples)
                self.Data = samples.values(:);
            end
        end

        function data = forward(self, traction)
            data = self.call('operator_forward', tfm.internal.vector(traction));
        end

        function data = derivative(self, traction)
            data = self.call('operator_derivative', tfm.internal.vector(traction));
        end

        function traction = adjoint(self, data)
            traction = self.call('operator_adjoint', tfm.internal.vector(data));
        end

        function product = inner(self, space, p, q)
            product = self.call('operator_inner', char(space), tfm.internal.vector(p), tfm.internal.vector(q));
        end

        function mapped = apply(self, given, mode)
            if nargin < 3 || strcmp(mode, 'notransp')
                mapped = self.derivative(given);
            elseif strcmp(mode, 'transp')
                mapped = self.call('operator_transpose', tfm.internal.vector(given));
            else
                error('tfm:argument', 'the mode is ''notransp'' or ''transp''');
            end
        end
    end
end
