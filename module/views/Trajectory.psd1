@{
    Table = @(
        'Members'
        'SampleCount'
        'VariableCount'
        @{ Property = 'SampleInterval'; Format = 'G6' }
        @{ Label = 'Names'; Script = { $_.Names.Count -le 6 ? $_.Names -join ', ' : "$($_.Names[0]) ... $($_.Names[$_.Names.Count - 1])" } }
    )
}
