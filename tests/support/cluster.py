"""A real Spark cluster of two executor processes on this machine."""

import os
import socket
import sys

import pyspark
from pyspark.sql import SparkSession


def environment(folder):
    return {
        "SPARK_HOME": pyspark.__path__[0],
        "SPARK_SCALA_VERSION": "2.13",
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_HOSTNAME": "127.0.0.1",
        "SPARK_WORKER_DIR": str(folder),
        "SPARK_LOCAL_DIRS": str(folder),
        "PYSPARK_PYTHON": sys.executable,
    }


def connect_server():
    """The settings that make the driver a Spark Connect server too."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        return {
            "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
            "spark.connect.grpc.binding.address": "127.0.0.1",
            "spark.connect.grpc.binding.port": str(free.getsockname()[1]),
        }


def start(folder, megabytes=1024, **settings):
    os.environ.update(environment(folder))
    defaults = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.master.rest.enabled": "false",
        "spark.executor.memory": f"{megabytes}m",
        "spark.executorEnv.POLARS_MAX_THREADS": "1",
        "spark.sql.shuffle.partitions": "3",
        "spark.sql.warehouse.dir": str(folder),
        "spark.log.level": "OFF",
    }
    return SparkSession.builder.master(f"local-cluster[2,1,{megabytes}]").config(map=defaults | settings).getOrCreate()
