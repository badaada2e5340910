# Palmer penguins: fill missing values, scale the measurements, one-hot the island.
input: { path: ../../fixtures/penguins.csv, null: NA }
stages:
  - type: Imputer
    inputCols: [bill_length_mm, body_mass_g]
    strategy: median
  - type: StandardScaler
    inputCols: [bill_length_mm, body_mass_g]
    withMean: true
  - type: OneHotEncoder
    inputCol: island
  - type: VectorAssembler
    inputCols: [island, bill_length_mm, body_mass_g]
    outputCol: features
output:
  select: [species, features]
