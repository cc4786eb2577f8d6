# What every plot shares. The colours are Okabe and Ito's, which colour-blind readers can tell apart.
set encoding utf8
set border 3 linecolor "#555555"
set tics nomirror out scale 0.5 textcolor "black"
set grid ytics linetype 1 linecolor "#e4e4e4"
set key Left reverse samplen 2
set linetype 1 linecolor "#000000" linewidth 1.6 pointtype 6 pointsize 0.55
set linetype 2 linecolor "#0072b2" linewidth 1.6 pointtype 7 pointsize 0.55
set linetype 3 linecolor "#009e73" linewidth 1.6 pointtype 8 pointsize 0.65
set linetype 4 linecolor "#e69f00" linewidth 1.6 pointtype 5 pointsize 0.5
set linetype 5 linecolor "#cc79a7" linewidth 1.6 pointtype 2 pointsize 0.55
