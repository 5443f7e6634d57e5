@{
    Table = @(
        @{ Property = 'From'; Format = 'G4'; Width = 10; Alignment = 'Right' }
        @{ Property = 'To'; Format = 'G4'; Width = 10; Alignment = 'Right' }
        @{ Property = 'ModelTime'; Format = 'G4'; Width = 10; Alignment = 'Right' }
        @{ Property = 'ReferenceTime'; Format = 'G4'; Width = 13; Alignment = 'Right' }
        @{ Label = 'Passages'; Script = { "$($_.ModelCount), $($_.ReferenceCount)" }; Width = 16; Alignment = 'Right' }
        @{ Label = 'PValue'; Script = { [ClosureCmdlets.ViewText]::Error($_.PValue) }; Width = 8; Alignment = 'Right' }
    )
}
