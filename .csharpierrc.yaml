printWidth: 120
endOfLine: lf
