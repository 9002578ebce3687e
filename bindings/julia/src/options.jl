option_column(attribute) = strings(index -> @ccall libtfm.tfm_option_info(index::Int32, attribute::Cstring)::Cstring)

"The library's options, as named tuples of `name`, `group`, `type`, `unit`, `default`, `range` and `help`."
function option_table()
    attributes = (:name, :group, :type, :unit, :default, :range, :help)
    columns = map(attribute -> option_column(String(attribute)), attributes)
    return [NamedTuple{attributes}(row) for row in zip(columns...)]
end

"The keywords that act on a file as it is read."
input_keywords() = [Symbol(replace(row.name, "-" => "_")) for row in option_table() if row.group == "input"]

as_text(value::Union{AbstractString,Symbol}) = String(value)
as_text(value::Bool) = value ? "yes" : "no"
as_text(value::Real) = lowercase(string(Float64(value)))
as_text(values::Union{Tuple,AbstractVector}) = join(map(as_text, values), ",")

function set_option(options, name::String, field::Field)
    handle = field.handle
    check(@ccall libtfm.tfm_options_set_field(options::Ptr{Cvoid}, name::Cstring, handle::Ptr{Cvoid})::Int32)
end

function set_option(options, name::String, value)
    check(@ccall libtfm.tfm_options_set(options::Ptr{Cvoid}, name::Cstring, as_text(value)::Cstring)::Int32)
end

function make_options(keywords)
    options = create(out -> (@ccall libtfm.tfm_options_create(out::Ptr{Ptr{Cvoid}})::Int32), :options)
    for (name, value) in pairs(keywords)
        value === nothing || set_option(options, String(name), value)
    end
    return options
end
