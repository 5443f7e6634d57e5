@{
    Wrap  = $true
    Table = @(
        @{ Property = 'Name'; Width = 18 }
        @{ Property = 'SlowCount'; Label = 'Slow'; Format = 'D'; Width = 6; Alignment = 'Right' }
        @{ Property = 'FastCount'; Label = 'Fast'; Format = 'D'; Width = 6; Alignment = 'Right' }
        @{ Label = 'Parameters'; Script = { [ClosureCmdlets.ViewText]::Wrap($_.Parameters.GetEnumerator().ForEach{ "$($_.Key)=$($_.Value)" } -join ' ', 46) } }
    )
}
