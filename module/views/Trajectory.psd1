@{
    Wrap  = $true
    Table = @(
        'Members'
        'SampleCount'
        'VariableCount'
        @{ Property = 'SampleInterval'; Format = 'G6' }
        @{ Label = 'Names'; Script = { [ClosureCmdlets.ViewText]::Wrap(($_.Names.Count -le 6 ? $_.Names -join ', ' : "$($_.Names[0]) ... $($_.Names[$_.Names.Count - 1])"), 30) } }
    )
}
