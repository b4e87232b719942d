// The files in this folder stand for the reader's own, which the manual's examples import.
export class AppModule {}
