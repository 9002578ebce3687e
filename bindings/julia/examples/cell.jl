using LibTFM
gel = (young = "10kPa", poisson = 0.5, thickness = 60)
cell = simulate("cell"; noise_level = 0.05, gel...)
result = reconstruct(cell.displacement; gel...)
println(result.figures["strain_energy_J"], " J; the truth is ", cell.figures["strain_energy_J"], " J")
