"""Many files in bounded memory, in this process or on a Dask cluster.

    ingest     each file is cleaned, a run of rows at a time, into the scratch folder
    shuffle    the rows go into partitions: whole ids, in the order that the reader would give them
    assembly   each partition becomes trails, by thresholds and on a plane that are settled once for all
    selecting  each partition is cut down to a selection, and what is left gets a plane of its own
    density, simplify, kdeeb     a method's own steps run on each partition, and their results add up
    export     the partitions are joined into one file

Every step is a plain function that `executors` runs. A task reads scratch files and writes new ones, whole, under
names that its arguments fix, so running it twice does no harm. Only the driver deletes.
"""
