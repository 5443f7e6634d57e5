@{
    Table = @(
        @{ Property = 'Name'; Width = 18 }
        @{ Property = 'SlowCount'; Label = 'Slow'; Format = 'D'; Width = 6; Alignment = 'Right' }
        @{ Property = 'FastCount'; Label = 'Fast'; Format = 'D'; Width = 6; Alignment = 'Right' }
        @{ Label = 'Parameters'; Script = { ($_.Parameters.GetEnumerator() | ForEach-Object { "$($_.Key)=$($_.Value)" }) -join ' ' } }
    )
}
