# TF-IDF vectors of length 1, so that the nearest rows are those with the largest cosine.
input: notes.csv
stages:
  - type: RegexTokenizer
    inputCol: body
    outputCol: features
    pattern: '[^\p{L}\p{N}]+'
  - type: StopWordsRemover
    inputCol: features
  - type: CountVectorizer
    inputCol: features
  - type: IDF
    inputCol: features
  - type: Normalizer
    inputCol: features
  - type: BucketedRandomProjectionLSH
    inputCol: features
    outputCol: hashes
    bucketLength: 2
