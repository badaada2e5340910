stages:
  - type: StringIndexer
    inputCol: species
    outputCol: label
  - type: Imputer
    inputCols: ["*_mm", "*_g"]
  - type: StandardScaler
    inputCols: ["*_mm", "*_g"]
    withMean: true
  - type: OneHotEncoder
    inputCol: island
    handleInvalid: keep
  - type: VectorAssembler
    inputCols: [island, "*_mm", "*_g"]
