name: cfgprob
description: Check how likely Java statements are to run, and report what a pull request changes.
branding: {icon: git-branch, color: blue}

inputs:
  paths:
    description: Java files and folders, one to a line. By default, those of cfgprob.yaml, or the build's main sources, or the whole folder.
  profile:
    description: Profiles, one to a line. By default, those of cfgprob.yaml.
  coverage:
    description: JaCoCo XML reports of what the tests ran, or patterns such as **/jacoco.xml, one to a line. By default, those of cfgprob.yaml.
  base:
    description: A git revision to compare with. The checkout must hold it. By default nothing is compared.
  max-change:
    description: With `base`, fail if a measured reach moves by more than this, such as 10%.
  working-directory:
    description: Where to run, and what the other paths start from.
    default: .

outputs:
  sarif-file:
    description: The findings of `cfgprob check` as SARIF, for code scanning.
    value: ${{ steps.run.outputs.sarif-file }}
  markdown-file:
    description: The job summary, which fits a pull-request comment.
    value: ${{ steps.run.outputs.markdown-file }}

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v6
      with:
        python-version: "3.13"
        update-environment: false

    - id: install
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/action/install.sh"
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}

    - id: run
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: bash "$GITHUB_ACTION_PATH/action/run.sh"
      env: # Inputs reach the script as variables, so that none is ever read as a command.
        CFGPROB: ${{ steps.install.outputs.command }}
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_PROFILE: ${{ inputs.profile }}
        INPUT_COVERAGE: ${{ inputs.coverage }}
        INPUT_BASE: ${{ inputs.base }}
        INPUT_MAX_CHANGE: ${{ inputs.max-change }}
