#compdef featmill
_featmill() {
  local -a found
  found=(${(f)"$(featmill completion zsh -- "${(@)words[2,CURRENT]}" 2>/dev/null)"})
  compadd -a found
  (( CURRENT > 2 )) && _files
}
if [[ $funcstack[1] == _featmill ]]; then _featmill "$@"; else compdef _featmill featmill; fi
