// The scripts that hook Tab in each shell. Each runs the program with the shell's name in CUECARD_COMPLETE and the
// line up to the cursor in CUECARD_COMPLETE_LINE. The reply's first line is `values`, `file` or `directory`.
import { CuecardError } from '../../base/errors.ts';
import { listOf, quote } from '../../base/wording.ts';

const SHELLS = ['bash', 'zsh', 'fish', 'powershell'] as const;

type Shell = (typeof SHELLS)[number];

const SCRIPTS: Record<Shell, (program: string, hook: string) => string> = {
  bash: (program, hook) => `# Add to ~/.bashrc: eval "$(${program} completion bash)"
${hook}() {
  local kind line
  COMPREPLY=()
  {
    IFS= read -r kind
    while IFS= read -r line; do COMPREPLY+=("$line"); done
  } < <(CUECARD_COMPLETE=bash CUECARD_COMPLETE_LINE="\${COMP_LINE:0:COMP_POINT}" CUECARD_COMPLETE_WORD="$2" \\
    "\${1/#\\~/$HOME}" </dev/null 2>/dev/null)

  case $kind in
    file) compopt -o default 2>/dev/null ;;
    directory) compopt -o dirnames 2>/dev/null ;;
  esac
}
complete -F ${hook} ${program}
`,

  zsh: (program, hook) => `# Add to ~/.zshrc, after compinit: eval "$(${program} completion zsh)"
${hook}() {
  local -a lines
  lines=("\${(@f)$(CUECARD_COMPLETE=zsh CUECARD_COMPLETE_LINE="\${(j: :)words[1,CURRENT-1]} $QIPREFIX$PREFIX" \\
    \${(Q)~words[1]} </dev/null 2>/dev/null)}")

  case $lines[1] in
    file) compset -P '--[^=]#='; _files ;;
    directory) compset -P '--[^=]#='; _files -/ ;;
    values) shift lines; _describe value lines ;;
  esac
}
compdef ${hook} ${program}
`,

  fish: (program, hook) => `# Add to ~/.config/fish/config.fish: ${program} completion fish | source
function ${hook}
    set -l program (commandline -opc)[1]
    set -l line (commandline -pc | string collect)
    set -l lines (env CUECARD_COMPLETE=fish CUECARD_COMPLETE_LINE=$line (string replace -r '^~' $HOME -- $program) </dev/null 2>/dev/null)
    set -l option (commandline -tc | string match -r -- '^--[^=]*=')
    set -l path (commandline -tc | string replace -r -- '^--[^=]*=' '')

    switch "$lines[1]"
        case file
            string join \\n -- "$option"(__fish_complete_path "$path")
        case directory
            string join \\n -- "$option"(__fish_complete_directories "$path" '')
        case values
            string join \\n -- $lines[2..]
    end
end
complete --command ${program} --no-files --arguments '(${hook})'
`,

  powershell: (program) => `# Add to $PROFILE: ${program} completion powershell | Out-String | Invoke-Expression
Register-ArgumentCompleter -Native -CommandName '${program}' -ScriptBlock {
    param($word, $command, $cursor)
    $length = $cursor - $command.Extent.StartOffset
    $env:CUECARD_COMPLETE = 'powershell'
    $env:CUECARD_COMPLETE_LINE = $command.Extent.Text.PadRight($length).Substring(0, $length)
    try { $lines = @(& $command.GetCommandName() 2>$null) }
    finally { Remove-Item Env:CUECARD_COMPLETE, Env:CUECARD_COMPLETE_LINE }

    # With no result, PowerShell offers paths by itself.
    $lines | Select-Object -Skip 1 | ForEach-Object {
        $value, $description = $_ -split "\`t", 2
        if (-not $description) { $description = $value }
        [System.Management.Automation.CompletionResult]::new($value, $value, 'ParameterValue', $description)
    }
}
`,
};

export function completionScript(shell: string, program: string, isOnlyCommand: boolean): string {
  if (!Object.hasOwn(SCRIPTS, shell))
    throw new CuecardError('input_invalid', `${quote(shell)} is not one of ${listOf(SHELLS, 'or')}.`);
  if (!/^\w[\w.+-]*$/.test(program)) {
    throw new CuecardError(
      'input_invalid',
      `${quote(program)} cannot be the name of a program. Give the name that you type with --program.`,
    );
  }

  const script = SCRIPTS[shell as Shell](program, `__${program.replace(/\W/g, '_')}_complete`);
  return isOnlyCommand ? script.replace(` completion ${shell}`, ` --completion ${shell}`) : script;
}
