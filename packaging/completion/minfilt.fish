# Fish's completion for minfilt, which lists the candidates itself.

function __minfilt_candidates
    set -l words (commandline --tokenize --cut-at-cursor --current-process)
    set -l current (commandline --cut-at-cursor --current-token)
    $words[1] --complete $words[2..] "$current" 2>/dev/null
end
complete --command minfilt --condition 'count (__minfilt_candidates) >/dev/null' --no-files --arguments '(__minfilt_candidates)'
