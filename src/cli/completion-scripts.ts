// The scripts that `reqs completion` prints. Each hands the typed words to `reqs complete` as data, and none evaluates
// them. The answer is a line `value<Tab>description` for each suggestion, then `:0` if the shell should offer files.

/** It needs neither the bash-completion package nor bash 4, which macOS and containers lack. */
const BASH = `__reqs_complete() {
    local value rest
    COMPREPLY=()
    while IFS=$'\\t' read -r value rest; do
        case $value in
            :0 | '') ;;
            :*) compopt +o default 2>/dev/null ;;
            *) COMPREPLY+=("$value") ;;
        esac
    done <<< "$(reqs complete -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)"
}
complete -o default -F __reqs_complete reqs`;

const ZSH = `#compdef reqs
_reqs() {
    local -a answer suggestions
    answer=("\${(@f)$(reqs complete -- "\${(@)words[2,CURRENT-1]}" "$PREFIX" 2>/dev/null)}")
    compset -P '--[^=]#='
    if [[ $answer[-1] == :0 ]]; then
        # _files would run a command substitution in a folder's name.
        [[ $words[CURRENT] == *[\\(\\\`]* ]] || _files
    else
        suggestions=("\${(@)\${(@)answer[1,-2]%$'\\t'}/$'\\t'/:}")
        _describe reqs suggestions
    fi
}
if [[ $funcstack[1] == _reqs ]]; then _reqs; else compdef _reqs reqs; fi`;

const FISH = `function __reqs_complete
    set -l word (commandline -ct)
    set -l flag (string match -r -- '^--[^=]*=' "$word")
    set -l answer (reqs complete -- (commandline -opc)[2..-1] "$word" 2>/dev/null)
    if test "$answer[-1]" = :0
        # For a command that it does not know, fish offers files.
        set -l path (string replace -r -- '^--[^=]*=' '' "$word")
        set answer (complete -C "__reqs_files "(string escape -n -- "$path")) :0
    end
    for suggestion in $answer[1..-2]
        printf '%s%s\\n' "$flag" $suggestion
    end
end
complete -c reqs -e
complete -c reqs -f -a '(__reqs_complete)'`;

/** On Windows `reqs` may be a `.cmd` file, whose arguments cmd.exe would run, so the words go in the environment. */
const POWERSHELL = `Register-ArgumentCompleter -Native -CommandName reqs -ScriptBlock {
    param($word, $command, $cursor)
    $earlier = @($command.CommandElements | Select-Object -Skip 1 |
        Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object { $_.Extent.Text })
    $env:REQS_COMPLETE_WORDS = ConvertTo-Json -Compress -InputObject @($earlier + "$word")
    try { $answer = @(reqs complete 2>$null) } finally { $env:REQS_COMPLETE_WORDS = $null }
    $flag = [regex]::Match("$word", '^--[^=]*=').Value
    foreach ($line in $answer) {
        if ($line.StartsWith(':')) { continue }
        $value, $description = $line.Split([char]9)
        if (-not $description) { $description = $value }
        [System.Management.Automation.CompletionResult]::new($flag + $value, $value, 'ParameterValue', $description)
    }
}`;

export const COMPLETION_SCRIPTS: Record<string, string> = { bash: BASH, zsh: ZSH, fish: FISH, powershell: POWERSHELL };
