function __featmill_complete
    set -l typed (commandline -opc)
    set -l partial (commandline -ct)
    featmill completion fish -- $typed[2..-1] "$partial" 2>/dev/null
end
complete -c featmill -a '(__featmill_complete)'
