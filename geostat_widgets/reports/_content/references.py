"""The works that a method may cite, each under the words that cite it."""

REFERENCES = {
    "Anselin 1995": "Anselin, L. (1995). Local indicators of spatial association—LISA. "
    "Geographical Analysis 27, 93–115.",
    "Assunção and Reis 1999": "Assunção, R. M. and Reis, E. A. (1999). A new proposal to adjust "
    "Moran's I for population density. Statistics in Medicine 18, 2147–2162.",
    "Benjamini and Hochberg 1995": "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society B 57, 289–300.",
    "Cliff and Ord 1981": "Cliff, A. D. and Ord, J. K. (1981). Spatial Processes: Models and "
    "Applications. London: Pion.",
    "Cressie 1993": "Cressie, N. A. C. (1993). Statistics for Spatial Data, revised edition. "
    "New York: Wiley.",
    "Cressie and Hawkins 1980": "Cressie, N. and Hawkins, D. M. (1980). Robust estimation of the "
    "variogram: I. Mathematical Geology 12, 115–125.",
    "Diggle and Chetwynd 1991": "Diggle, P. J. and Chetwynd, A. G. (1991). Second-order analysis "
    "of spatial clustering for inhomogeneous populations. Biometrics 47, 1155–1163.",
    "Duczmal and Assunção 2004": "Duczmal, L. and Assunção, R. (2004). A simulated annealing "
    "strategy for the detection of arbitrarily shaped spatial clusters. Computational Statistics "
    "and Data Analysis 45, 269–286.",
    "Fisher 1958": "Fisher, W. D. (1958). On grouping for maximum homogeneity. Journal of the "
    "American Statistical Association 53, 789–798.",
    "Garwood 1936": "Garwood, F. (1936). Fiducial limits for the Poisson distribution. "
    "Biometrika 28, 437–442.",
    "Geary 1954": "Geary, R. C. (1954). The contiguity ratio and statistical mapping. "
    "The Incorporated Statistician 5, 115–145.",
    "Getis and Ord 1992": "Getis, A. and Ord, J. K. (1992). The analysis of spatial association by "
    "use of distance statistics. Geographical Analysis 24, 189–206.",
    "Goodchild and Lam 1980": "Goodchild, M. F. and Lam, N. S.-N. (1980). Areal interpolation: a "
    "variant of the traditional spatial problem. Geo-Processing 1, 297–312.",
    "Goovaerts 2006": "Goovaerts, P. (2006). Geostatistical analysis of disease data: "
    "visualization and propagation of spatial uncertainty in cancer mortality risk using Poisson "
    "kriging and p-field simulation. International Journal of Health Geographics 5, 7.",
    "Handcock and Stein 1993": "Handcock, M. S. and Stein, M. L. (1993). A Bayesian analysis of "
    "kriging. Technometrics 35, 403–410.",
    "Kelsall and Diggle 1995": "Kelsall, J. E. and Diggle, P. J. (1995). Kernel estimation of "
    "relative risk. Bernoulli 1, 3–16.",
    "Kulldorff 1997": "Kulldorff, M. (1997). A spatial scan statistic. Communications in "
    "Statistics 26, 1481–1496.",
    "Kulldorff 2001": "Kulldorff, M. (2001). Prospective time periodic geographical disease "
    "surveillance using a scan statistic. Journal of the Royal Statistical Society A 164, 61–72.",
    "Kulldorff et al. 1998": "Kulldorff, M., Athas, W. F., Feuer, E. J., Miller, B. A. and Key, "
    "C. R. (1998). Evaluating cluster alarms: a space-time scan statistic and brain cancer in Los "
    "Alamos. American Journal of Public Health 88, 1377–1380.",
    "Kulldorff et al. 2005": "Kulldorff, M., Heffernan, R., Hartman, J., Assunção, R. and "
    "Mostashari, F. (2005). A space-time permutation scan statistic for disease outbreak "
    "detection. PLoS Medicine 2, e59.",
    "Kyriakidis 2004": "Kyriakidis, P. C. (2004). A geostatistical framework for area-to-point "
    "spatial interpolation. Geographical Analysis 36, 259–289.",
    "Marshall 1991": "Marshall, R. J. (1991). Mapping disease and mortality rates using empirical "
    "Bayes estimators. Applied Statistics 40, 283–294.",
    "Matheron 1963": "Matheron, G. (1963). Principles of geostatistics. Economic Geology 58, "
    "1246–1266.",
    "Milà et al. 2022": "Milà, C., Mateu, J., Pebesma, E. and Meyer, H. (2022). Nearest neighbour "
    "distance matching leave-one-out cross-validation for map validation. Methods in Ecology and "
    "Evolution 13, 1304–1316.",
    "Moran 1950": "Moran, P. A. P. (1950). Notes on continuous stochastic phenomena. "
    "Biometrika 37, 17–23.",
    "Murakami and Tsutsumi n.d.": "Murakami, D. and Tsutsumi, M. (n.d.). An areal interpolation "
    "technique based on spatial statistical model. In Japanese.",
    "Ord and Getis 1995": "Ord, J. K. and Getis, A. (1995). Local spatial autocorrelation "
    "statistics: distributional issues and an application. Geographical Analysis 27, 286–306.",
    "Patterson and Thompson 1971": "Patterson, H. D. and Thompson, R. (1971). Recovery of "
    "inter-block information when block sizes are unequal. Biometrika 58, 545–554.",
    "Pebesma 2004": "Pebesma, E. J. (2004). Multivariable geostatistics in S: the gstat package. "
    "Computers and Geosciences 30, 683–691.",
    "Ripley 1977": "Ripley, B. D. (1977). Modelling spatial patterns (with discussion). Journal of "
    "the Royal Statistical Society B 39, 172–212.",
    "Ripley and Rasson 1977": "Ripley, B. D. and Rasson, J.-P. (1977). Finding the edge of a "
    "Poisson forest. Journal of Applied Probability 14, 483–491.",
    "Scott 1992": "Scott, D. W. (1992). Multivariate Density Estimation: Theory, Practice and "
    "Visualization. New York: Wiley.",
    "Spiegelhalter 2005": "Spiegelhalter, D. J. (2005). Funnel plots for comparing institutional "
    "performance. Statistics in Medicine 24, 1185–1202.",
    "Takahashi and Tango 2006": "Takahashi, K. and Tango, T. (2006). An extended power of cluster "
    "detection tests. Statistics in Medicine. doi:10.1002/sim.2419.",
    "Tango and Takahashi 2005": "Tango, T. and Takahashi, K. (2005). A flexibly shaped spatial "
    "scan statistic for detecting clusters. International Journal of Health Geographics 4, 11.",
    "Vecchia 1988": "Vecchia, A. V. (1988). Estimation and model identification for continuous "
    "spatial processes. Journal of the Royal Statistical Society B 50, 297–312.",
}


def cited_in(text: str) -> list[str]:
    """Give the works that a text cites, as "(Moran 1950)" or as "Moran (1950)".

    >>> [work[:20] for work in cited_in("As Moran (1950) did (Cliff and Ord 1981).")]
    ['Cliff, A. D. and Ord', 'Moran, P. A. P. (195']
    """
    bare = text.replace("(", "")
    return [work for words, work in REFERENCES.items() if words in bare]
