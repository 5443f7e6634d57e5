@{
    Wrap  = $true
    Table = @(
        @{ Property = 'Model'; Width = 16 }
        @{ Label = 'Largest'; Script = { '{0:G4} ± {1:G2}' -f $_.Largest, $_.StandardError[0] }; Width = 20; Alignment = 'Right' }
        @{ Property = 'PositiveCount'; Label = 'Positive'; Width = 8; Alignment = 'Right' }
        @{ Label = 'Kaplan-Yorke'; Script = { if ($null -ne $_.KaplanYorkeDimension) { '{0:G4} ± {1:G1}' -f $_.KaplanYorkeDimension, $_.KaplanYorkeStandardError } }; Width = 12; Alignment = 'Right' }
        @{ Property = 'Sum'; Format = 'G4'; Width = 10; Alignment = 'Right' }
        @{ Label = 'Exponents'; Script = { "$($_.Exponents.Count) of $($_.VariableCount)" } }
    )
}
