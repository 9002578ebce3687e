"""
    Field(x, y, u, v)
    Field(x, y, label)
    Field(points, values)

Values at points, in µm. `x`, `y`, `u` and `v` are arrays of one size, in any layout. `points` and `values` have a
column for each point. `NaN` and `missing` mark missing values.

The properties `x`, `y`, `z`, `u`, `v` and `w` are arrays of the size that was given.
"""
struct Field
    points::Matrix{Float64}
    values::Matrix{Float64}
    shape::Dims
    handle::Handle{:field}

    Field(points::Matrix, values::Matrix, shape::Dims, handle::Handle) = new(points, values, shape, handle)
end

doubles(array) = Float64[coalesce(each, NaN) for each in array]
as_rows(arrays) = permutedims(hcat(map(array -> vec(doubles(array)), arrays)...))

function make_field(points::Matrix{Float64}, values::Matrix{Float64}, shape::Dims)
    dimension, count = size(points)
    components = size(values, 1)
    size(values, 2) == count || throw(DimensionMismatch("points and values need one column for each point"))
    handle = create(:field) do out
        @ccall libtfm.tfm_field_create(count::Int64, dimension::Int32, points::Ptr{Float64}, components::Int32,
                                       values::Ptr{Float64}, C_NULL::Ptr{Float64}, out::Ptr{Ptr{Cvoid}})::Int32
    end
    return Field(points, values, shape, handle)
end

Field(points::AbstractMatrix, values::AbstractMatrix) = make_field(doubles(points), doubles(values), (size(points, 2),))

function Field(x::AbstractArray, y::AbstractArray, u::AbstractArray, more::AbstractArray...)
    all(array -> size(array) == size(x), (y, u, more...)) ||
        throw(DimensionMismatch("x, y and the components must have one size"))
    length(more) <= 1 || throw(ArgumentError("give data with z or w as Field(points, values)"))
    return make_field(as_rows((x, y)), as_rows((u, more...)), size(x))
end

"Copy a field out of the library, in the shape of the first of `layouts` that has the same points in the same order."
function adopt(handle::Handle{:field}, layouts = ())
    count, dimension, components = Ref{Int64}(0), Ref{Int32}(0), Ref{Int32}(0)
    check(@ccall libtfm.tfm_field_shape(handle::Ptr{Cvoid}, count::Ptr{Int64}, dimension::Ptr{Int32},
                                        components::Ptr{Int32})::Int32)
    points, values = zeros(dimension[], count[]), zeros(components[], count[])
    check(@ccall libtfm.tfm_field_points(handle::Ptr{Cvoid}, points::Ptr{Float64}, length(points)::Int64)::Int32)
    check(@ccall libtfm.tfm_field_values(handle::Ptr{Cvoid}, values::Ptr{Float64}, length(values)::Int64)::Int32)
    for layout in layouts
        layout.points[1:2, :] == points[1:2, :] && return Field(points, values, layout.shape, handle)
    end
    return Field(points, values, (size(points, 2),), handle)
end

const ROWS = (x = (:points, 1), y = (:points, 2), z = (:points, 3),
              u = (:values, 1), v = (:values, 2), w = (:values, 3))

function Base.getproperty(field::Field, name::Symbol)
    haskey(ROWS, name) || return getfield(field, name)
    matrix, row = ROWS[name]
    return reshape(getfield(field, matrix)[row, :], getfield(field, :shape))
end

Base.show(io::IO, field::Field) = print(io, "Field(", size(field.values, 1), " components at ", field.shape, " points)")

"""
    read_field(path; options...)

Read a field from a file of any known format, with input options such as `pixel_size`.
"""
function read_field(path::AbstractString; keywords...)
    options = make_options(keywords)
    handle = create(:field) do out
        @ccall libtfm.tfm_field_read(options::Ptr{Cvoid}, path::Cstring, out::Ptr{Ptr{Cvoid}})::Int32
    end
    return adopt(handle)
end
