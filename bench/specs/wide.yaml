stages:
  - type: Imputer
    inputCols: "x*"
  - type: StandardScaler
    inputCols: "x*"
    withMean: true
